/* What this processor runs. */
#ifndef PNBCI_KERNEL_CPU_H
#define PNBCI_KERNEL_CPU_H

#include "kernel/kernel.h"

#include <pnbc/rhs.h>

pnbc_kernel pnbci_cpu_best(void);

/* The code of an instruction set, or NULL if the build lacks it or the processor cannot run it. */
const pnbci_kernel *pnbci_kernel_for(pnbc_kernel kernel);

#endif
