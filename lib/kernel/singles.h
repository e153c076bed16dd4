/* A vector of floats. */
#ifndef PNBCI_KERNEL_SINGLES_H
#define PNBCI_KERNEL_SINGLES_H

#include "kernel/vector.h"

/* The width of a body's tile is a multiple of this. */
enum { SINGLES = PNBCI_LANES == 2 ? 4 : 8 };

typedef float singles __attribute__((vector_size(4 * SINGLES)));
typedef singles unaligned_singles __attribute__((aligned(sizeof(float))));

INLINE singles load_singles(const float *from) {
    return *(const unaligned_singles *)from;
}

INLINE void store_singles(float *to, singles value) {
    *(unaligned_singles *)to = value;
}

INLINE singles splat_singles(float value) {
    return value - (singles){0};
}

/* a b + c. */
INLINE singles fuse_singles(singles a, singles b, singles c) {
#if PNBCI_LANES > 2 && defined(__FMA__)
    return _mm256_fmadd_ps(a, b, c);
#else
    return a * b + c;
#endif
}

INLINE double sum_singles(singles value) {
    float half[SINGLES / 2];
    double sum = 0;
    EACH_VECTOR (lane, SINGLES / 2)
        half[lane] = value[lane] + value[lane + SINGLES / 2];
    EACH_VECTOR (lane, SINGLES / 2)
        sum += (double)half[lane];
    return sum;
}

#endif
