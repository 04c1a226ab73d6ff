#include "dynamics/invasion.h"

#include "base/eigen.h"
#include "base/linalg.h"

double bf_invasion_eigenvalue(int n, const double *matrix, const bool *rare, int i)
{
    int group[n], count = 1;
    bool taken[n];
    for (int j = 0; j < n; j++) taken[j] = j == i;
    group[0] = i;
    for (int k = 0; k < count; k++)
        for (int j = 0; j < n; j++) {
            if (!rare[j] || taken[j] || matrix[group[k] * n + j] == 0) continue;
            taken[j] = true;
            group[count++] = j;
        }
    if (count == 1) return matrix[i * n + i];

    double block[count * count], real[count], imag[count];
    bf_submatrix(n, matrix, count, group, block);
    bf_eigenvalues(count, block, real, imag);
    return real[0];
}
