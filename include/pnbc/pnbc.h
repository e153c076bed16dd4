/** @file
 * The whole interface of libpnbc. The rules that all functions follow are in common.h.
 */
#ifndef PNBC_PNBC_H
#define PNBC_PNBC_H

#include <pnbc/basis.h>
#include <pnbc/body.h>
#include <pnbc/common.h>
#include <pnbc/detector.h>
#include <pnbc/diagnostics.h>
#include <pnbc/distribution.h>
#include <pnbc/fibre.h>
#include <pnbc/field.h>
#include <pnbc/gradient.h>
#include <pnbc/groups.h>
#include <pnbc/material.h>
#include <pnbc/nodal_source.h>
#include <pnbc/onsager.h>
#include <pnbc/operator.h>
#include <pnbc/rhs.h>
#include <pnbc/sbp.h>
#include <pnbc/solve.h>
#include <pnbc/source.h>
#include <pnbc/state.h>
#include <pnbc/study.h>
#include <pnbc/system.h>
#include <pnbc/warnings.h>

#endif
