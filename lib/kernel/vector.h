/* A vector of PNBCI_LANES doubles: all that differs between the instruction sets. */
#ifndef PNBCI_KERNEL_VECTOR_H
#define PNBCI_KERNEL_VECTOR_H

#include <stdint.h>
#include <string.h>

#ifdef __SSE2__
#include <immintrin.h>
#endif

#if defined(__aarch64__) && PNBCI_LANES == 2
#include <arm_neon.h>
#define NEON
#endif

/* Each family of processors, and each compiler, has its own word for a fused multiply-add. */
#if defined(__FMA__) || defined(__ARM_FEATURE_FMA) || defined(__FP_FAST_FMA)
#define FUSES
#endif

/* Loops over the vectors of a tile unroll, and their values stay in registers, only if inlined.
 * Without the optimiser, or under the sanitizers, all those copies would take minutes to compile.
 */
#if defined(__OPTIMIZE__) && !defined(__SANITIZE_ADDRESS__)
#define INLINE static inline __attribute__((always_inline))
#define EACH_VECTOR(v, count) _Pragma("GCC unroll 16") for (int64_t v = 0; (v) < (count); (v)++)
#else
#define INLINE static inline
#define EACH_VECTOR(v, count) for (int64_t v = 0; (v) < (count); (v)++)
#endif

enum { LANES = PNBCI_LANES };

typedef double vector __attribute__((vector_size(8 * PNBCI_LANES)));

/* Hides where a pointer came from. Each access near it is then one register and a constant; left
 * to itself, the compiler keeps every sum of offsets in a register of its own, and runs out. */
#define PIN(pointer) __asm__("" : "+r"(pointer))

#if defined(__AVX512F__) || (defined(__AVX__) && PNBCI_LANES == 4) || \
    (defined(__SSE2__) && PNBCI_LANES == 2)
#define IN_REGISTERS
#endif

/* Has a vector in a register from here on. Left to itself, the compiler holds a weight as a number,
 * and spreads it over the lanes later. */
#ifdef IN_REGISTERS
#define HOLD(value) __asm__("" : "+v"(value))
#else
#define HOLD(value) (void)(value)
#endif

/* A copy by memcpy would pass through integer registers on some processors. */
typedef vector unaligned_vector __attribute__((aligned(sizeof(double))));

INLINE vector load(const double *from) {
    return *(const unaligned_vector *)from;
}

INLINE void store(double *to, vector value) {
    *(unaligned_vector *)to = value;
}

INLINE vector splat(double value) {
    const vector zero = {0};
    return value - zero;
}

INLINE vector held(double weight) {
    vector value = splat(weight);
    HOLD(value);
    return value;
}

/* The scalar twin of multiply_add. */
INLINE double fused(double a, double b, double c) {
#ifdef FUSES
    return __builtin_fma(a, b, c);
#else
    return a * b + c;
#endif
}

typedef int64_t lane_mask __attribute__((vector_size(8 * PNBCI_LANES)));

INLINE lane_mask lanes_between(int64_t begin, int64_t end) {
    static const double numbers[] = {0, 1, 2, 3, 4, 5, 6, 7};
    return (load(numbers) >= splat((double)begin)) & (load(numbers) < splat((double)end));
}

INLINE lane_mask load_mask(const int64_t *from) {
    lane_mask mask;
    memcpy(&mask, from, sizeof mask);
    return mask;
}

INLINE vector choose(lane_mask mask, vector yes, vector no) {
#if PNBCI_LANES == 4 && defined(__AVX2__)
    return _mm256_blendv_pd(no, yes, (vector)mask);
#else
    return (vector)((mask & (lane_mask)yes) | (~mask & (lane_mask)no));
#endif
}

/* For each instruction set:
 * - multiply_add is a b + c. It is fused by name and never by the compiler, so every path rounds
 * alike.
 * - join gives the lanes of a from `shift` on, and then the first of b. 0 < shift < LANES.
 * - load_first reads only `count` lanes, at least 1, and makes the others 0. */
#if PNBCI_LANES == 8 && defined(__AVX512F__)

INLINE vector multiply_add(vector a, vector b, vector c) {
    return _mm512_fmadd_pd(a, b, c);
}

INLINE vector maximum(vector a, vector b) {
    return _mm512_max_pd(a, b);
}

INLINE vector join(vector a, vector b, int64_t shift) {
    const __m512i lanes = _mm512_setr_epi64(0, 1, 2, 3, 4, 5, 6, 7);
    return _mm512_permutex2var_pd(a, _mm512_add_epi64(lanes, _mm512_set1_epi64(shift)), b);
}

INLINE vector load_first(const double *from, int64_t count) {
    return _mm512_maskz_loadu_pd((__mmask8)((1U << count) - 1), from);
}

#elif PNBCI_LANES == 4 && defined(__AVX2__)

INLINE vector multiply_add(vector a, vector b, vector c) {
    return _mm256_fmadd_pd(a, b, c);
}

INLINE vector maximum(vector a, vector b) {
    return _mm256_max_pd(a, b);
}

INLINE vector join(vector a, vector b, int64_t shift) {
    const vector middle = _mm256_permute2f128_pd(a, b, 0x21);
    if (shift == 2)
        return middle;
    return shift == 1 ? _mm256_shuffle_pd(a, middle, 5) : _mm256_shuffle_pd(middle, b, 5);
}

INLINE vector load_first(const double *from, int64_t count) {
    const __m256i lanes = _mm256_setr_epi64x(0, 1, 2, 3);
    return _mm256_maskload_pd(from, _mm256_cmpgt_epi64(_mm256_set1_epi64x(count), lanes));
}

#else /* Any processor and any number of lanes. */

INLINE vector multiply_add(vector a, vector b, vector c) {
#if defined(NEON)
    return vfmaq_f64(c, a, b);
#elif defined(FUSES)
    EACH_VECTOR (lane, LANES)
        c[lane] = fused(a[lane], b[lane], c[lane]);
    return c;
#else
    return a * b + c;
#endif
}

INLINE vector maximum(vector a, vector b) {
    return choose(a > b, a, b);
}

INLINE vector join(vector a, vector b, int64_t shift) {
    vector joined = a;
    EACH_VECTOR (lane, LANES)
        joined[lane] = lane + shift < LANES ? a[(lane + shift) % LANES] : b[(lane + shift) % LANES];
    return joined;
}

INLINE vector load_first(const double *from, int64_t count) {
    vector value = {from[0]};
    EACH_VECTOR (lane, LANES - 1)
        value[lane + 1] = lane + 1 < count ? from[lane + 1] : 0;
    return value;
}

#endif

/* Writes only `count` lanes, at least 1. The masked store of AVX2 is slow on some processors. */
INLINE void store_first(double *to, vector value, int64_t count) {
#if PNBCI_LANES == 8 && defined(__AVX512F__)
    _mm512_mask_storeu_pd(to, (__mmask8)((1U << count) - 1), value);
#else
    to[0] = value[0];
    EACH_VECTOR (lane, LANES - 1) {
        if (lane + 1 == count)
            return;
        to[lane + 1] = value[lane + 1];
    }
#endif
}

/* The same as multiply_add, in the register of the sum. Left to itself, gcc overwrites a factor
 * that is no longer needed, and then has to move the sum back. */
INLINE vector add_to(vector sum, vector a, vector b) {
#if defined(__FMA__) && defined(IN_REGISTERS) && !defined(__clang__)
    __asm__("vfmadd231pd %2, %1, %0" : "+v"(sum) : "v"(a), "vm"(b));
    return sum;
#else
    return multiply_add(a, b, sum);
#endif
}

/* Stores past the caches, at a multiple of 16 bytes, which is all that malloc promises. */
INLINE void store_past(double *to, vector value) {
#ifdef __SSE2__
    EACH_VECTOR (pair, LANES / 2)
        _mm_stream_pd(to + 2 * pair, _mm_setr_pd(value[2 * pair], value[2 * pair + 1]));
#else
    store(to, value);
#endif
}

/* The same at a multiple of the vector's size. */
INLINE void store_aligned_past(double *to, vector value) {
#if PNBCI_LANES == 8 && defined(__AVX512F__)
    _mm512_stream_pd(to, value);
#elif PNBCI_LANES == 4 && defined(__AVX2__)
    _mm256_stream_pd(to, value);
#else
    store_past(to, value);
#endif
}

INLINE void store_one_past(double *to, double value) {
#ifdef __x86_64__
    long long bits;
    memcpy(&bits, &value, sizeof bits);
    _mm_stream_si64((long long *)(void *)to, bits);
#else
    *to = value;
#endif
}

/* Waits for such stores. */
INLINE void store_fence(void) {
#ifdef __SSE2__
    _mm_sfence();
#endif
}

#endif
