/* Spectra of small dense matrices, which are n by n and stored by rows. */
#ifndef BF_SPECTRUM_H
#define BF_SPECTRUM_H

#include <stdbool.h>

/* The eigenvalues by falling real part. False, with NaNs, if a is not finite. */
bool bf_eigenvalues(int n, const double *a, double *real, double *imag);

/* Orders complex numbers by falling real part or modulus; of a conjugate pair the upper comes first. */
void bf_sort_by_real_part(int n, double *real, double *imag);
void bf_sort_by_modulus(int n, double *real, double *imag);

/* The eigenvalues, unordered, with right eigenvector k in row k of `vectors`. */
bool bf_eigenvectors(int n, const double *a, double _Complex *values, double _Complex *vectors);

#endif
