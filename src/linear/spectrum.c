#include "linear/spectrum.h"

#include "base/numbers.h"
#include "linear/matrix.h"

#include <complex.h>
#include <float.h>

/* LAPACK's Fortran interface; the trailing arguments are the lengths of the strings. */
void dgeev_(const char *left, const char *right, const int *n, double *a, const int *lda, double *real,
            double *imag, double *vl, const int *ldvl, double *vr, const int *ldvr, double *work,
            const int *lwork, int *info, size_t left_length, size_t right_length);

/* From this order on, LAPACK is given room for blocks of columns. */
enum { LEAST_BLOCKED = 64 };

static void sort(int n, double *real, double *imag, bool by_modulus)
{
    for (int i = 1; i < n; i++)
        for (int j = i; j > 0; j--) {
            double lead = real[j] - real[j - 1];
            if (by_modulus) lead = hypot(real[j], imag[j]) - hypot(real[j - 1], imag[j - 1]);
            /* Ties are broken so that conjugates stay together. */
            if (lead == 0) lead = fabs(imag[j]) - fabs(imag[j - 1]);
            if (lead == 0) lead = real[j] - real[j - 1];
            if (!(lead > 0)) break;
            bf_swap(&real[j], &real[j - 1]);
            bf_swap(&imag[j], &imag[j - 1]);
        }
    /* Equal pairs are now in one run, whose signs alternate from the upper. */
    for (int i = 0; i + 1 < n; i++) {
        if (imag[i] == 0 || real[i] != real[i + 1] || fabs(imag[i]) != fabs(imag[i + 1])) continue;
        imag[i] = fabs(imag[i]);
        imag[i + 1] = -imag[i];
        i++;
    }
}

void bf_sort_by_real_part(int n, double *real, double *imag)
{
    sort(n, real, imag, false);
}

void bf_sort_by_modulus(int n, double *real, double *imag)
{
    sort(n, real, imag, true);
}

/* `a` must be finite: given a NaN, the reference dgeev ends the process with status 0. */
static bool lapack_eigen(bf_linear *linear, int n, const double *a, double *real, double *imag,
                         double *vectors)
{
    const int size = n < LEAST_BLOCKED ? 8 * n : 40 * n + 8192, one = 1;
    double *columns = bf_linear_borrow(linear), work[size], unused = 0;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) columns[j * n + i] = a[i * n + j];
    int info = 0;
    dgeev_("N", vectors ? "V" : "N", &n, columns, &n, real, imag, &unused, &one, vectors ? vectors : &unused,
           &n, work, &size, &info, 1, 1);
    bf_linear_return(linear, columns);
    return info == 0;
}

/* The larger root comes from the sum and the smaller from the product, so neither cancels. */
static bool two_eigenvalues(const double *a, double *real, double *imag)
{
    const double mean = (a[0] + a[3]) / 2, half_gap = (a[0] - a[3]) / 2;
    const double discriminant = half_gap * half_gap + a[1] * a[2], root = sqrt(fabs(discriminant));
    if (!(root > 1e-100 && root < 1e100)) return false;
    real[0] = real[1] = mean;
    imag[0] = imag[1] = 0;
    if (discriminant < 0) {
        imag[0] = root;
        imag[1] = -root;
    } else {
        real[0] = mean + copysign(root, mean);
        real[1] = (a[0] * a[3] - a[1] * a[2]) / real[0];
    }
    return true;
}

/* By the characteristic polynomial, which is twenty times faster than LAPACK. False where round-off in its
 * coefficients could move a root by over 1e-13 of itself, as for close roots or a cancelling determinant. */
static bool three_eigenvalues(const double *a, double *real, double *imag)
{
    double c[3] = {0}, size[3] = {0}; /* z^3 + c[2] z^2 + c[1] z + c[0], and the sums of their terms' sizes */
    for (int i = 0; i < 3; i++) {
        const int j = (i + 1) % 3, k = (i + 2) % 3;
        const double along = a[4 * j] * a[4 * k], across = a[3 * j + k] * a[3 * k + j];
        const double even = a[i] * a[3 + j] * a[6 + k], odd = a[i] * a[3 + k] * a[6 + j];
        c[2] -= a[4 * i], size[2] += fabs(a[4 * i]);
        c[1] += along - across, size[1] += fabs(along) + fabs(across);
        c[0] += odd - even, size[0] += fabs(even) + fabs(odd);
    }
    if (!(size[0] > 1e-100 && size[0] < 1e100)) return false;

    /* Newton's method approaches the real root that is farthest from the mean from outside, and so cannot
     * overshoot (Kahan 1986, To solve a real cubic equation). */
    double z = -c[2] / 3;
    const double value = ((z + c[2]) * z + c[1]) * z + c[0], slope = (3 * z + 2 * c[2]) * z + c[1];
    z -= copysign(1.324718 * bf_max(cbrt(fabs(value)), sqrt(bf_max(-slope, 0))), value);
    for (int iteration = 0;; iteration++) {
        const double step = (((z + c[2]) * z + c[1]) * z + c[0]) / ((3 * z + 2 * c[2]) * z + c[1]);
        z -= step;
        if (fabs(step) < 1e-11 * fabs(z)) break;
        if (iteration == 12) return false;
    }
    const double product = -c[0] / z, sum = z * z > fabs(product) ? (c[1] - product) / z : -c[2] - z;
    if (!two_eigenvalues((const double[]){sum, -product, 1, 0}, real, imag)) return false;
    real[2] = z;
    imag[2] = 0;
    for (int i = 0; i < 3; i++) {
        const double square = real[i] * real[i] + imag[i] * imag[i], modulus = sqrt(square);
        const double noise = DBL_EPSILON * ((modulus + size[2]) * square + size[1] * modulus + size[0]);
        double leeway = 1e-26 * square;
        for (int j = 0; j < 3; j++)
            if (j != i) leeway *= pow(real[i] - real[j], 2) + pow(imag[i] - imag[j], 2);
        if (!(noise * noise < leeway && leeway < INFINITY)) return false;
    }
    return true;
}

static bool is_decoupled(int n, const double *a, int count, const int *index, int i)
{
    bool row = true, column = true;
    for (int k = 0; k < count; k++) {
        if (index[k] == i) continue;
        row = row && a[i * n + index[k]] == 0;
        column = column && a[index[k] * n + i] == 0;
    }
    return row || column;
}

bool bf_linear_spectrum(bf_linear *linear, int n, const double *a, double *real, double *imag)
{
    if (n == 0) return true;
    bool fine = bf_all_finite(a, n * n);
    int index[n], count = n;
    for (int i = 0; i < n; i++) index[i] = i;
    /* An absent species has a row of zeros, so its eigenvalue stands on the diagonal. */
    for (int k = count - 1; fine && k >= 0; k--) {
        if (!is_decoupled(n, a, count, index, index[k])) continue;
        count--;
        real[count] = a[index[k] * (n + 1)];
        imag[count] = 0;
        index[k] = index[count];
    }
    if (fine && count > 0) {
        double *core = bf_linear_borrow(linear);
        bf_submatrix(n, a, count, index, core);
        fine = (count == 2 && two_eigenvalues(core, real, imag)) ||
               (count == 3 && three_eigenvalues(core, real, imag)) ||
               lapack_eigen(linear, count, core, real, imag, NULL);
        bf_linear_return(linear, core);
    }
    if (!fine) {
        bf_fill(real, NAN, n);
        bf_fill(imag, NAN, n);
    }
    bf_sort_by_real_part(n, real, imag);
    return fine;
}

bool bf_linear_part_spectrum(bf_linear *linear, bf_matrix_part part, double *real, double *imag)
{
    double *a = bf_linear_borrow(linear);
    bf_submatrix(part.n, part.a, part.count, part.index, a);
    const bool fine = bf_linear_spectrum(linear, part.count, a, real, imag);
    bf_linear_return(linear, a);
    return fine;
}

bool bf_linear_eigenvectors(bf_linear *linear, int n, const double *a, double complex *values,
                            double complex *vectors)
{
    double real[n], imag[n], *packed = bf_linear_borrow(linear);
    const bool fine = bf_all_finite(a, n * n) && lapack_eigen(linear, n, a, real, imag, packed);
    for (int k = 0; fine && k < n; k++) {
        values[k] = real[k] + I * imag[k];
        /* LAPACK stores a conjugate pair as one real and one imaginary part. */
        const double *first = &packed[(imag[k] < 0 ? k - 1 : k) * n];
        for (int i = 0; i < n; i++)
            vectors[k * n + i] = imag[k] == 0 ? first[i] : first[i] + I * copysign(1, imag[k]) * first[n + i];
    }
    bf_linear_return(linear, packed);
    return fine;
}
