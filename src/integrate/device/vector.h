/* Arithmetic on vectors of doubles, for AVX-512, AVX2, NEON and any other processor that GCC or Clang knows.
 * It follows native.h. A lane's result never depends on the other lanes. */
#ifndef BF_DEVICE_VECTOR_H
#define BF_DEVICE_VECTOR_H

#include <math.h>

/* Independent vectors in flight, which hide the latency of one another's arithmetic. */
#ifndef VECTORS
#define VECTORS 4
#endif

#define OUTLINE static __attribute__((noinline, unused))
#define UNUSED __attribute__((unused))
#define INLINE static inline __attribute__((always_inline))
/* Unrolls a loop of at most twelve turns, whose length may be known only after inlining. */
#ifdef __clang__
#define UNROLLED _Pragma("unroll")
#else
#define UNROLLED _Pragma("GCC unroll 12")
#endif
#if VECTORS > 1
/* `vectors` is a constant once the function is inlined: VECTORS, or 1 while few lanes are busy. */
#define EACH_VECTOR(v) UNROLLED for (int v = 0; v < vectors; v++)
#else
/* Even loops of one turn cost the compiler a sixth of its time. */
enum { v = 0 };
#define EACH_VECTOR(v)
#endif

typedef vec pack[VECTORS];

/* The vector that starts at an entry of an array, however that is aligned. */
typedef double loose_vec __attribute__((vector_size(8 * WIDTH), aligned(8)));
#define AT(values, i) (*(loose_vec *)((values) + (i)))

/* Call before code that was compiled without AVX, which runs many times slower while the upper halves of the
 * registers are in use. GCC means to see to that, but misses it after a call to a local function. */
INLINE void leave_vectors(void)
{
#if WIDTH > 2
    __builtin_ia32_vzeroupper();
#endif
}

INLINE vec vec_all(double value)
{
    return value - (vec){0};
}

/* A mask is a truth for each lane, and combines by &, | and ~. A comparison with NaN is false. */
#if WIDTH == 8
typedef unsigned char mask;
#define COMPARE(a, operator, b, predicate) native_compare(a, b, predicate)
#else
typedef __typeof__((vec){0} < (vec){0}) mask;
#define COMPARE(a, operator, b, predicate) ((a) operator(b))
#endif
#define vec_less(a, b) COMPARE(a, <, b, IS_LESS)
#define vec_at_most(a, b) COMPARE(a, <=, b, IS_AT_MOST)
#define vec_equal(a, b) COMPARE(a, ==, b, IS_EQUAL)

INLINE vec vec_select(mask condition, vec yes, vec no)
{
#if WIDTH == 8
    return native_blend(condition, no, yes);
#else
    return (vec)(((mask)yes & condition) | ((mask)no & ~condition));
#endif
}

INLINE vec vec_truth(mask condition)
{
    return vec_select(condition, vec_all(1), vec_all(0));
}

INLINE vec vec_abs(vec a)
{
    return (vec)((bits)a & ~(bits)vec_all(-0.0));
}

/* One bit a lane. */
INLINE unsigned mask_lanes(mask condition)
{
#if WIDTH == 8
    return condition;
#elif WIDTH == 4
    return (unsigned)__builtin_ia32_movmskpd256((vec)condition);
#else
    return (unsigned)((condition[0] & 1) | (condition[1] & 2));
#endif
}

/* The reverse. */
INLINE mask lanes_mask(unsigned lanes)
{
#if WIDTH == 8
    return (mask)lanes;
#else
    bits each;
    for (int lane = 0; lane < WIDTH; lane++) each[lane] = 1u << lane;
    return (mask)((each & lanes) == each);
#endif
}

INLINE vec vec_by_lane(double (*function)(double), vec a)
{
    for (int lane = 0; lane < WIDTH; lane++) a[lane] = function(a[lane]);
    return a;
}

#ifdef native_fma
#define vec_fma native_fma
#else
#define vec_fma(a, b, c) ((a) * (b) + (c))
#endif

INLINE vec vec_sqrt(vec a)
{
#ifdef native_sqrt
    return native_sqrt(a);
#else
    return vec_by_lane(sqrt, a);
#endif
}

/* These two give b if either is NaN. */
#ifdef native_min
#define vec_min native_min
#define vec_max native_max
#else
INLINE vec vec_min(vec a, vec b)
{
    return vec_select(vec_less(a, b), a, b);
}

INLINE vec vec_max(vec a, vec b)
{
    return vec_select(vec_less(b, a), a, b);
}
#endif

INLINE vec vec_inverse(vec a)
{
#if WIDTH == 8
    /* Twice as fast as dividing: a 14-bit estimate times 1 + e + e^2 + e^3. Where a is 0 or infinite e is
     * NaN, and vec_min leaves the estimate standing. */
    const vec estimate = native_estimate_inverse(a),
              e = vec_min(vec_fma(-a, estimate, vec_all(1)), vec_all(1));
    return vec_fma(estimate, vec_fma(vec_fma(e, e, e), e, e), estimate);
#else
    return 1 / a;
#endif
}

/* The bits of a positive double are nearly its logarithm, so these two are good to 6%. */
INLINE vec vec_rough_inverse(vec a)
{
    return (vec)(0x7FDE6238DA3C2118u - (bits)a);
}

/* a^(-1/16) */
INLINE vec vec_rough_root(vec a)
{
    return (vec)(0x43EE100000000000u - ((bits)a >> 4));
}

#endif
