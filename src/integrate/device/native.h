/* The few instructions that the vectors need by name. GCC's own header of them takes a third of a small
 * model's compilation, so there they are its built-in functions. */
#ifndef BF_DEVICE_NATIVE_H
#define BF_DEVICE_NATIVE_H

#if defined(__AVX512F__)
#define WIDTH 8
#elif defined(__AVX2__)
#define WIDTH 4
#else
#define WIDTH 2
#endif

typedef double vec __attribute__((vector_size(8 * WIDTH)));
typedef unsigned long long bits __attribute__((vector_size(8 * WIDTH)));

/* The codes of x86: comparisons, and ways to round. */
enum { IS_EQUAL = 0, IS_LESS = 17, IS_AT_MOST = 18, AS_SET = 4, DOWNWARDS = 9 };

#if WIDTH > 2 && defined(__clang__)
#include <immintrin.h>
#endif

#if WIDTH == 8 && defined(__clang__)
#define native_fma _mm512_fmadd_pd
#define native_min _mm512_min_pd
#define native_max _mm512_max_pd
#define native_sqrt _mm512_sqrt_pd
#define native_compare _mm512_cmp_pd_mask
#define native_blend _mm512_mask_blend_pd
#define native_estimate_inverse _mm512_rcp14_pd
#define native_add_downwards(a, b) _mm512_add_round_pd(a, b, DOWNWARDS)
#define native_reduce _mm512_reduce_pd
#define native_scale _mm512_scalef_pd
#define native_look_up(first, second, j) _mm512_permutex2var_pd(first, (__m512i)(j), second)
#elif WIDTH == 8
#define native_fma(a, b, c) __builtin_ia32_vfmaddpd512_mask(a, b, c, -1, AS_SET)
#define native_min(a, b) __builtin_ia32_minpd512_mask(a, b, (vec){0}, -1, AS_SET)
#define native_max(a, b) __builtin_ia32_maxpd512_mask(a, b, (vec){0}, -1, AS_SET)
#define native_sqrt(a) __builtin_ia32_sqrtpd512_mask(a, (vec){0}, -1, AS_SET)
#define native_compare(a, b, code) __builtin_ia32_cmppd512_mask(a, b, code, -1, AS_SET)
#define native_blend(mask, no, yes) __builtin_ia32_blendmpd_512_mask(no, yes, mask)
#define native_estimate_inverse(a) __builtin_ia32_rcp14pd512_mask(a, (vec){0}, -1)
#define native_add_downwards(a, b) __builtin_ia32_addpd512_mask(a, b, (vec){0}, -1, DOWNWARDS)
#define native_reduce(a, code) __builtin_ia32_reducepd512_mask(a, code, (vec){0}, -1)
#define native_scale(a, b) __builtin_ia32_scalefpd512_mask(a, b, (vec){0}, -1, AS_SET)
#define native_look_up(first, second, j) __builtin_shuffle(first, second, (bits)(j))
#elif WIDTH == 4 && defined(__clang__)
#define native_fma _mm256_fmadd_pd
#define native_min _mm256_min_pd
#define native_max _mm256_max_pd
#define native_sqrt _mm256_sqrt_pd
#elif WIDTH == 4
#define native_fma __builtin_ia32_vfmaddpd256
#define native_min __builtin_ia32_minpd256
#define native_max __builtin_ia32_maxpd256
#define native_sqrt __builtin_ia32_sqrtpd256
#elif defined(__aarch64__) && !defined(WITHOUT_NEON)
/* Its own min and max would pass a NaN on. */
#include <arm_neon.h>
#define native_fma(a, b, c) ((vec)vfmaq_f64(c, a, b))
#define native_sqrt(a) ((vec)vsqrtq_f64(a))
#endif

#endif
