/* The reference cases that no example covers. Errors of the library end the program. */
#ifndef TESTS_VERIFY_CASES_H
#define TESTS_VERIFY_CASES_H

#include "common/example.h"
#include "support/comparison.h"
#include "support/table.h"

void verify_matrices(report_fn *report);
void verify_operator_norms(report_fn *report);

void verify_periodic_pulse(report_fn *report);
void verify_gaussian_pulse(report_fn *report);
void verify_line_source(report_fn *report);
void verify_lattice_totals(report_fn *report);

void verify_van_de_hulst(report_fn *report);
void verify_half_space(report_fn *report);
void verify_radiance(report_fn *report);
void verify_step_cloud(report_fn *report);
void verify_garcia_siewert(report_fn *report);

void verify_tissue_cube(report_fn *report);
void verify_tissue_layers(report_fn *report);

void verify_milne(report_fn *report);
void verify_reed(report_fn *report);
void verify_criticality(report_fn *report);
void verify_sood_slabs(report_fn *report);
void verify_sood_curved(report_fn *report);
void verify_takeda(report_fn *report);
void verify_c5g7(report_fn *report);

#endif
