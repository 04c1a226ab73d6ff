/* Spectra of matrices, which are n by n and stored by rows. */
#ifndef BF_SPECTRUM_H
#define BF_SPECTRUM_H

#include "linear/workspace.h"

/* The eigenvalues by falling real part. False, with NaNs, if a is not finite. */
bool bf_linear_spectrum(bf_linear *linear, int n, const double *a, double *real, double *imag);

/* Some rows of a matrix, and the same columns. */
typedef struct {
    int n;
    const double *a;
    int count;
    const int *index;
} bf_matrix_part;

/* The same for a part, which has `count` eigenvalues. */
bool bf_linear_part_spectrum(bf_linear *linear, bf_matrix_part part, double *real, double *imag);

/* Orders complex numbers by falling real part or modulus; of a conjugate pair the upper comes first. */
void bf_sort_by_real_part(int n, double *real, double *imag);
void bf_sort_by_modulus(int n, double *real, double *imag);

/* The eigenvalues, unordered, with right eigenvector k in row k of `vectors`. */
bool bf_linear_eigenvectors(bf_linear *linear, int n, const double *a, double _Complex *values,
                            double _Complex *vectors);

#endif
