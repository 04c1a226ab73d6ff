/* Arithmetic on vectors of doubles, for AVX-512, AVX2 and any other processor that GCC or Clang knows.
 * A lane's result never depends on the other lanes. */
#ifndef BF_DEVICE_VECTOR_H
#define BF_DEVICE_VECTOR_H

#include <math.h>

#if defined(__AVX512F__)
#include <immintrin.h>
#define WIDTH 8
#define NATIVE(name, ...) (vec) _mm512_##name##_pd(__VA_ARGS__)
#elif defined(__AVX2__)
#include <immintrin.h>
#define WIDTH 4
#define NATIVE(name, ...) (vec) _mm256_##name##_pd(__VA_ARGS__)
#else
#define WIDTH 2
#endif

/* Independent vectors in flight, which hide the latency of one another's arithmetic. */
#ifndef VECTORS
#define VECTORS 4
#endif

#define OUTLINE static __attribute__((noinline, unused))
#define INLINE static inline __attribute__((always_inline))
/* `vectors` is a constant once the function is inlined: VECTORS, or 1 while few lanes are busy. */
#define EACH_VECTOR(v) _Pragma("GCC unroll 8") for (int v = 0; v < vectors; v++)

typedef double vec __attribute__((vector_size(8 * WIDTH)));
typedef __typeof__((vec){0} < (vec){0}) mask; /* all ones where true */
typedef unsigned long long bits __attribute__((vector_size(8 * WIDTH)));
typedef vec pack[VECTORS];

/* Adding this leaves a small number's nearest integer in the low bits. */
#define ROUNDER 0x1.8p52

INLINE vec vec_all(double value)
{
    return value - (vec){0};
}

INLINE vec vec_select(mask condition, vec yes, vec no)
{
    return (vec)(((mask)yes & condition) | ((mask)no & ~condition));
}

INLINE vec vec_truth(mask condition)
{
    return (vec)((mask)vec_all(1) & condition);
}

INLINE vec vec_abs(vec a)
{
    return (vec)((bits)a & ~(bits)vec_all(-0.0));
}

/* One bit a lane. */
INLINE unsigned mask_lanes(mask condition)
{
#if WIDTH == 8
    return _mm512_movepi64_mask((__m512i)condition);
#elif WIDTH == 4
    return (unsigned)_mm256_movemask_pd((vec)condition);
#else
    return (unsigned)((condition[0] & 1) | (condition[1] & 2));
#endif
}

INLINE vec vec_by_lane(double (*function)(double), vec a)
{
    for (int lane = 0; lane < WIDTH; lane++) a[lane] = function(a[lane]);
    return a;
}

/* vec_min and vec_max give b if either is NaN. */
#ifdef NATIVE
#define vec_fma(a, b, c) NATIVE(fmadd, a, b, c)
#define vec_min(a, b) NATIVE(min, a, b)
#define vec_max(a, b) NATIVE(max, a, b)
#define vec_sqrt(a) NATIVE(sqrt, a)
#else
INLINE vec vec_fma(vec a, vec b, vec c)
{
    return a * b + c;
}

INLINE vec vec_min(vec a, vec b)
{
    return vec_select(a < b, a, b);
}

INLINE vec vec_max(vec a, vec b)
{
    return vec_select(a > b, a, b);
}

INLINE vec vec_sqrt(vec a)
{
    return vec_by_lane(sqrt, a);
}
#endif

INLINE vec vec_inverse(vec a)
{
#if WIDTH == 8
    /* Twice as fast as dividing: a 14-bit estimate times 1 + e + e^2 + e^3. Where a is 0 or infinite e is
     * NaN, and vec_min leaves the estimate standing. */
    const vec estimate = NATIVE(rcp14, a), e = vec_min(vec_fma(-a, estimate, vec_all(1)), vec_all(1));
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

/* Horner's rule, highest power first. */
INLINE vec vec_polynomial(vec a, const double *terms, int count)
{
    vec sum = vec_all(terms[0]);
#pragma GCC unroll 16
    for (int k = 1; k < count; k++) sum = vec_fma(sum, a, vec_all(terms[k]));
    return sum;
}

#if WIDTH == 8
/* exp(a) = 2^(n/16) exp(r), with the sixteen powers in two registers. Good to 2e-14 + 1e-16*|a|. */
INLINE vec vec_exp_of_finite(vec a)
{
    const vec first = {1.0,
                       1.0442737824274138,
                       1.0905077326652577,
                       1.1387886347566916,
                       1.189207115002721,
                       1.241857812073484,
                       1.2968395546510096,
                       1.3542555469368927};
    const vec second = {1.4142135623730951, 1.4768261459394993, 1.5422108254079407, 1.6104903319492543,
                        1.681792830507429,  1.7562521603732995, 1.8340080864093424, 1.9152065613971474};
    static const double terms[] = {
        0.008333448964577626, 0.04166748123494681, 0.16666666665326407, 0.49999999990445265, 1.0, 1.0};
    const vec rounded = vec_fma(a, vec_all(M_LOG2E), vec_all(ROUNDER / 16)), n = rounded - ROUNDER / 16;
    const vec r = vec_fma(n, vec_all(-M_LN2), a),
              power = _mm512_permutex2var_pd(first, (__m512i)rounded, second);
    return _mm512_scalef_pd(power * vec_polynomial(r, terms, 6), n);
}
#else
/* exp(a) = 2^n exp(r), by Taylor's series. Good to 1e-14 + 1e-16*|a|. */
INLINE vec vec_exp_of_finite(vec a)
{
    static const double odd[] = {1. / 39916800, 1. / 362880, 1. / 5040, 1. / 120, 1. / 6, 1};
    static const double even[] = {1. / 3628800, 1. / 40320, 1. / 720, 1. / 24, 1. / 2, 1};
    /* The exponent field then lies between 0, which gives 0, and 2047, which gives infinity. */
    a = vec_min(vec_all(709.7), vec_max(vec_all(-709), a));
    const vec rounded = vec_fma(a, vec_all(M_LOG2E), vec_all(ROUNDER + 1023));
    const vec r = vec_fma(rounded - (ROUNDER + 1023), vec_all(-M_LN2), a), square = r * r;
    return vec_fma(vec_polynomial(square, odd, 6), r, vec_polynomial(square, even, 6)) *
           (vec)((bits)rounded << 52);
}
#endif

INLINE vec vec_exp(vec a)
{
    return vec_exp_of_finite(vec_min(vec_all(800), vec_max(vec_all(-800), a)));
}

/* log(2^n m) = n log 2 + 2 atanh((m - 1)/(m + 1)), with m near 1. */
INLINE vec vec_log(vec a)
{
    static const double terms[] = {2. / 19, 2. / 17, 2. / 15, 2. / 13, 2. / 11,
                                   2. / 9,  2. / 7,  2. / 5,  2. / 3,  2};
    const bits exponent = (bits)(a * M_SQRT2) >> 52;
    const vec n = (vec)(exponent | (bits)vec_all(ROUNDER)) - (ROUNDER + 1023);
    const vec m = (vec)((bits)a - ((exponent - 1023) << 52)), s = (m - 1) / (m + 1);
    const vec value = vec_fma(n, vec_all(M_LN2), s * vec_polynomial(s * s, terms, 10));
    const vec special = vec_select(a < 0, vec_all(NAN), vec_select(a < 1, vec_all(-INFINITY), a));
    return vec_select((a > 0x1p-1021) & (a < 0x1p1023), value, special);
}

INLINE vec vec_pow(vec a, vec b)
{
    const vec size = vec_select(b == 0, vec_all(1), vec_exp(b * vec_log(vec_abs(a)))), rounded = b + ROUNDER;
    const vec signed_size = (vec)((bits)size ^ (bits)rounded << 63);
    return vec_select(a < 0, vec_select(rounded - ROUNDER == b, signed_size, vec_all(NAN)), size);
}

/* sin(a + shift*pi), by Taylor's series about the nearest zero. */
INLINE vec vec_shifted_sine(vec a, double shift)
{
    static const double terms[] = {-1. / 121645100408832000.,
                                   1. / 355687428096000,
                                   -1. / 1307674368000,
                                   1. / 6227020800,
                                   -1. / 39916800,
                                   1. / 362880,
                                   -1. / 5040,
                                   1. / 120,
                                   -1. / 6,
                                   1};
    const vec rounded = vec_fma(a, vec_all(M_1_PI), vec_all(shift)) + ROUNDER,
              n = (rounded - ROUNDER) - shift;
    /* pi in two parts, the first so short that its product with n is exact. */
    const vec r = vec_fma(n, vec_all(-1.984187159361081e-09), vec_fma(n, vec_all(-3.141592651605606), a));
    return (vec)((bits)(r * vec_polynomial(r * r, terms, 10)) ^ (bits)rounded << 63);
}

INLINE vec vec_sin(vec a)
{
    return vec_shifted_sine(a, 0);
}

INLINE vec vec_cos(vec a)
{
    return vec_shifted_sine(a, 0.5);
}

INLINE vec vec_tanh(vec a)
{
    static const double terms[] = {62. / 2835, -17. / 315, 2. / 15, -1. / 3, 1};
    const vec e = vec_exp(-2 * vec_abs(a)), size = (1 - e) / (1 + e);
    return vec_select(vec_abs(a) < 0.05, a * vec_polynomial(a * a, terms, 5), vec_select(a < 0, -size, size));
}

#endif
