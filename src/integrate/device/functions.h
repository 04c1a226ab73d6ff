/* The elementary functions on vectors. They follow vector.h. */
#ifndef BF_DEVICE_FUNCTIONS_H
#define BF_DEVICE_FUNCTIONS_H

/* Adding this leaves a small number's nearest integer in the low bits. */
#define ROUNDER 0x1.8p52

/* Horner's rule, highest power first. */
INLINE vec vec_polynomial(vec a, const double *terms, int count)
{
    vec sum = vec_all(terms[0]);
    UNROLLED
    for (int k = 1; k < count; k++) sum = vec_fma(sum, a, vec_all(terms[k]));
    return sum;
}

#if WIDTH == 8
/* 2^a = 2^n 2^(j/16) 2^r, with the sixteen powers in two registers. Good to 6e-15. These instructions
 * have the right limits by themselves. */
INLINE vec vec_exp2(vec a)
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
    static const double terms[] = {0.0013625769767064064, 0.009616083193622024, 0.055504173558573316,
                                   0.2402265060615691,    0.6931471805639746,   1};
    const vec j = native_add_downwards(a, vec_all(ROUNDER / 16)), r = native_reduce(a, 4 << 4 | DOWNWARDS);
    return native_scale(native_look_up(first, second, j) * vec_polynomial(r, terms, 6), a);
}
#else
/* 2^a = 2^n 2^r, by a Chebyshev fit. Good to 4e-16. */
INLINE vec vec_exp2(vec a)
{
    static const double even[] = {7.072585949269223e-09, 1.321544258792169e-06, 0.0001540353044173605,
                                  0.009618129107606888,  0.24022650695910097,   1};
    static const double odd[] = {1.0208690299958306e-07, 1.5252657260200837e-05, 0.0013333558230164974,
                                 0.05550410866444772, 0.69314718055995};
    /* The exponent field then lies between 0, which gives 0, and 2047, which gives infinity. */
    a = vec_min(vec_all(1024), vec_max(vec_all(-1023), a));
    const vec rounded = a + (ROUNDER + 1023), r = a - (rounded - (ROUNDER + 1023)), square = r * r;
    return vec_fma(vec_polynomial(square, odd, 5), r, vec_polynomial(square, even, 6)) *
           (vec)((bits)rounded << 52);
}
#endif

INLINE vec vec_exp(vec a)
{
    return vec_exp2(a * M_LOG2E);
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
    const vec special = vec_select(vec_less(a, vec_all(0)), vec_all(NAN),
                                   vec_select(vec_less(a, vec_all(1)), vec_all(-INFINITY), a));
    return vec_select(vec_less(vec_all(0x1p-1021), a) & vec_less(a, vec_all(0x1p1023)), value, special);
}

INLINE vec vec_pow(vec a, vec b)
{
    const vec size = vec_select(vec_equal(b, vec_all(0)), vec_all(1), vec_exp(b * vec_log(vec_abs(a)))),
              rounded = b + ROUNDER;
    const vec signed_size = (vec)((bits)size ^ (bits)rounded << 63);
    return vec_select(vec_less(a, vec_all(0)),
                      vec_select(vec_equal(rounded - ROUNDER, b), signed_size, vec_all(NAN)), size);
}

/* sin(a + shift*pi), by a Chebyshev fit about the nearest zero. */
INLINE vec vec_shifted_sine(vec a, double shift)
{
    static const double terms[] = {
        -7.374981497168464e-13,  1.6048227793558076e-10, -2.5051884360665872e-08, 2.755731665992898e-06,
        -0.00019841269825452364, 0.008333333333286442,   -0.16666666666666183,    1};
    const vec rounded = shift == 0 ? vec_fma(a, vec_all(M_1_PI), vec_all(ROUNDER))
                                   : vec_fma(a, vec_all(M_1_PI), vec_all(shift)) + ROUNDER;
    const vec n = (rounded - ROUNDER) - shift;
    /* pi in two parts, the first so short that its product with n is exact. */
    const vec r = vec_fma(n, vec_all(-1.984187159361081e-09), vec_fma(n, vec_all(-3.141592651605606), a));
    return (vec)((bits)(r * vec_polynomial(r * r, terms, 8)) ^ (bits)rounded << 63);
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
    return vec_select(vec_less(vec_abs(a), vec_all(0.05)), a * vec_polynomial(a * a, terms, 5),
                      vec_select(vec_less(a, vec_all(0)), -size, size));
}

#endif
