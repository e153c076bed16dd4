#include "kernel/cpu.h"

#include <stddef.h>

const pnbci_kernel *pnbci_kernel_for(pnbc_kernel kernel) {
#ifdef PNBCI_X86_KERNELS
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (kernel == PNBC_KERNEL_AVX2 && avx2)
        return &pnbci_kernel_avx2;
#endif
#ifdef PNBCI_AVX512_KERNEL
    if (kernel == PNBC_KERNEL_AVX512 && avx2 && __builtin_cpu_supports("avx512f"))
        return &pnbci_kernel_avx512;
#endif
    return kernel == PNBC_KERNEL_BASELINE ? &pnbci_kernel_baseline : NULL;
}

pnbc_kernel pnbci_cpu_best(void) {
    if (pnbci_kernel_for(PNBC_KERNEL_AVX512))
        return PNBC_KERNEL_AVX512;
    return pnbci_kernel_for(PNBC_KERNEL_AVX2) ? PNBC_KERNEL_AVX2 : PNBC_KERNEL_BASELINE;
}

const char *pnbc_kernel_name(pnbc_kernel kernel) {
    static const char *const names[] = {"auto", "baseline", "avx2", "avx512"};
    return (unsigned)kernel <= PNBC_KERNEL_AVX512 ? names[kernel] : "unknown";
}
