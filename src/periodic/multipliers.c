/* What a chain's last run says about its cycle. */
#include "periodic/chain.h"

#include "equilibria/invasion.h"
#include "linear/spectrum.h"
#include "periodic/floquet.h"

/* product = factor * product, divided by its largest entry, whose logarithm it returns. */
static double multiply(int m, const double *factor, double *product)
{
    double column[m + 1], largest = BF_TINY;
    for (int b = 0; b < m; b++) {
        for (int a = 0; a < m; a++) column[a] = product[a * m + b];
        for (int a = 0; a < m; a++)
            largest = bf_max(largest, fabs(product[a * m + b] = bf_dot(factor + a * m, column, m)));
    }
    for (int k = 0; k < m * m; k++) product[k] /= largest;
    return log(largest);
}

static void set_identity(int m, double *matrix)
{
    for (int k = 0; k < m * m; k++) matrix[k] = k % (m + 1) == 0;
}

/* Slides each deviation along the flow onto the next link's section. That turns the multiplier 1 into 0. */
static void project(const bf_chain *c, int link, double *slopes)
{
    const int m = c->count;
    const double *normal = c->normals + (link + 1) % c->links * m, *flow = c->flows + link * m;
    for (int b = 0; b < m; b++) {
        double ahead = 0;
        for (int a = 0; a < m; a++) ahead += normal[a] * slopes[a * m + b];
        ahead /= bf_dot(normal, flow, m);
        for (int a = 0; a < m; a++) slopes[a * m + b] -= ahead * flow[a];
    }
}

bf_multipliers bf_chain_multipliers(const bf_chain *c)
{
    const int m = c->count;
    bf_multipliers found = {0};
    if (!m) return found;
    double product[m * m], slopes[m * m], real[m], imag[m], level = 0, nearest = INFINITY;
    set_identity(m, product);
    for (int link = 0; link < c->links; link++) {
        bf_copy(slopes, c->slopes + link * m * m, m * m);
        if (!c->forced) project(c, link, slopes);
        level += multiply(m, slopes, product);
    }
    bf_linear_spectrum(c->linear, m, product, real, imag);
    const double size = exp(bf_min(level, BF_HUGE_LEVEL));
    for (int k = 0; k < m; k++) {
        const double modulus = size * hypot(real[k], imag[k]);
        found.unstable += modulus > 1;
        found.beyond += modulus > 1 && imag[k] == 0 && real[k] > 0;
        found.below += modulus > 1 && imag[k] == 0 && real[k] < 0;
        found.largest = bf_max(found.largest, modulus);
        if (imag[k] == 0) found.lowest = bf_min(found.lowest, size * real[k]);
        if (fabs(log(modulus)) < nearest)
            nearest = fabs(log(modulus)), found.real = size * real[k], found.imag = size * imag[k];
    }
    return found;
}

void bf_chain_gains(const bf_chain *c, double *gains)
{
    const int n = c->field->n;
    const bf_shot *first = &c->volley->flights->shot;
    bool seeded[n], any = false;
    for (int i = 0; i < n; i++) {
        any |= seeded[i] = bf_shot_is_seeded(first, i);
        gains[i] = 0;
        for (int link = 0; c->roles[i] != BF_KEPT && link < c->links; link++)
            gains[i] += bf_floquet_invader_gain(&c->volley->flights[link].shot, i);
    }
    if (!any) return;
    double *product = bf_linear_borrow(c->linear), *factor = bf_linear_borrow(c->linear), level = 0;
    set_identity(n, product);
    for (int link = 0; link < c->links; link++) {
        bf_floquet_read_seeds(&c->volley->flights[link].shot, 0, seeded, factor);
        level += multiply(n, factor, product);
    }
    bf_linear_return(c->linear, factor);
    for (int i = 0; i < n; i++)
        if (seeded[i]) gains[i] = level + log(bf_invasion_eigenvalue(c->linear, n, product, seeded, i));
    bf_linear_return(c->linear, product);
}

void bf_chain_describe(bf_chain *c, double *min, double *max, double *mean)
{
    const bf_field *field = c->field;
    c->amplitude = 0;
    for (int i = 0; i < field->n; i++) {
        double low = INFINITY, high = -INFINITY, area = 0, period = 0, *size = &c->ground->sizes[i];
        min[i] = max[i] = mean[i] = 0;
        if (c->roles[i] != BF_KEPT) continue;
        BF_EACH (const bf_flight, f, c->volley->flights, c->links) {
            low = bf_min(low, f->shot.leg.low[i]);
            high = bf_max(high, f->shot.leg.high[i]);
            area += f->shot.leg.area[i];
            period += bf_shot_duration(&f->shot);
        }
        min[i] = bf_field_x(field, i, low);
        max[i] = bf_field_x(field, i, high);
        mean[i] = area / period;
        *size = bf_max(*size, bf_max(fabs(min[i]), fabs(max[i])));
        c->amplitude = bf_max(
            c->amplitude, i < field->species ? bf_field_level(field, i, high) - bf_field_level(field, i, low)
                                             : (high - low) / (field->kinds[i] == BF_ANGLE ? 1 : *size));
    }
}
