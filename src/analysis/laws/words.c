/* A law as a person would write it. Each clause is first arranged into two sums, and these are then written
 * or evaluated. */
#include "analysis/laws/power_law.h"

#include <stdlib.h>

/* In a linear clause it stands for the constant times the one factor, if any, whose exponent is not 0. */
typedef struct {
    double symbols; /* first, for bf_compare_doubles */
    double constant, exponents[BF_LAW_FACTORS];
} product;

typedef struct {
    int count;
    product items[BF_TERM_SIZE];
} side;

typedef struct {
    side sides[2];
    bool linear, greater; /* the first side is greater where the output is predicted to be 1 */
} inequality;

static product *add_product(side *s, double constant)
{
    s->items[s->count] = (product){.constant = constant};
    return &s->items[s->count++];
}

static void arrange_linear(const bf_law_data *data, const bf_power_law *law, int term, inequality *q)
{
    const double *slopes = law->numbers + term * BF_TERM_SIZE;
    double scale = 0;
    for (int j = 0; j < data->factor_count; j++) {
        if (slopes[j] == 0) continue;
        if (scale == 0) scale = copysign(data->factors[j].unit, slopes[j]);
        const double slope = scale * slopes[j] / data->factors[j].unit;
        add_product(&q->sides[slope < 0], fabs(slope))->exponents[j] = 1;
    }
    const double level = bf_law_log_constant(data, law, term),
                 bound = fabs(level) < 1e-9 ? 0 : -scale * level;
    if (bound != 0 || !q->sides[1].count) add_product(&q->sides[1], bound);
    q->greater ^= scale < 0;
    q->linear = true;
}

/* A factor leaves the denominators, unless that would lengthen a sum that is clumsy already. */
static void clear_denominators(const bf_law_data *data, side *sum, product *other)
{
    bool whole = true;
    BF_EACH (const product, p, sum->items, sum->count)
        for (int j = 0; j < data->factor_count; j++) whole &= fabs(remainder(p->exponents[j], 1)) < 1e-9;
    for (int j = 0; j < data->factor_count; j++) {
        double lowest = 0;
        int more = 1;
        bool simple = true;
        BF_EACH (const product, p, sum->items, sum->count) lowest = bf_min(lowest, p->exponents[j]);
        BF_EACH (const product, p, sum->items, sum->count) {
            more += (p->exponents[j] != lowest) - (p->exponents[j] != 0);
            simple &= fabs(remainder(1000 * (p->exponents[j] - lowest), 1)) < 1e-6;
        }
        if (sum->count > 1 && (!whole || data->factors[j].unit) && (more > 0 || !simple)) continue;
        BF_EACH (product, p, sum->items, sum->count) p->exponents[j] -= lowest;
        other->exponents[j] = -lowest;
    }
}

static bool is_one_over_a_digit(double value)
{
    return value > 0.1 && value < 0.9 && fabs(remainder(1 / value, 1)) < 1e-9;
}

static inequality arrange(const bf_law_data *data, const bf_power_law *law, int clause)
{
    inequality q = {.greater = law->exceeds[clause] != law->opposite};
    side *sum = &q.sides[0];
    for (int k = 0; k < law->terms; k++) {
        if (law->clause_of[k] != clause) continue;
        if (bf_law_is_linear(data, law, k)) return arrange_linear(data, law, k, &q), q;
        bf_copy(add_product(sum, exp(bf_law_log_constant(data, law, k)))->exponents,
                law->numbers + k * BF_TERM_SIZE, BF_LAW_FACTORS);
    }
    product *other = add_product(&q.sides[1], 1), *first = sum->items;
    clear_denominators(data, sum, other);
    BF_EACH (product, p, sum->items, sum->count)
        for (int j = 0; j < data->factor_count; j++)
            p->symbols += (p->exponents[j] != 0) * (1 - ldexp(1, -j - 6));
    qsort(sum->items, (size_t)sum->count, sizeof *first, bf_compare_doubles);
    if (sum->count > 1) return q;
    if (first->symbols == 0) {
        const product bound = *first;
        *first = *other, *other = bound, q.greater ^= true;
    } else if (is_one_over_a_digit(first->constant) ||
               !bf_dot(other->exponents, other->exponents, BF_LAW_FACTORS)) {
        other->constant = 1 / first->constant, first->constant = 1;
    }
    return q;
}

static void write_power(bf_text *text, const char *name, double exponent, double unit)
{
    if (unit && fabs(exponent / unit - 1) < 1e-9)
        bf_text_printf(text, "exp(%s)", name);
    else if (unit)
        bf_text_printf(text, "exp(%.6g*%s)", exponent / unit, name);
    else if (fabs(exponent - 1) < 1e-9)
        bf_text_printf(text, "%s", name);
    else if (fabs(exponent - 0.5) < 1e-9)
        bf_text_printf(text, "sqrt(%s)", name);
    else if (fabs(remainder(1000 * exponent, 1)) > 1e-6 && fabs(remainder(3 * exponent, 1)) < 1e-9)
        bf_text_printf(text, "%s^(%.0f/3)", name, 3 * exponent);
    else
        bf_text_printf(text, "%s^%.6g", name, exponent);
}

typedef struct {
    const bf_law_data *data;
    const char *const *names;
    bf_arena *arena;
    bool overflows;
} writer;

/* The factors above the line, or below it. Returns how many there are. */
static int write_factors(const writer *w, const product *p, bool linear, int sign, bf_text *text)
{
    int count = 0;
    for (int j = 0; j < w->data->factor_count; j++) {
        const bf_law_factor *factor = &w->data->factors[j];
        if (sign * p->exponents[j] < 1e-9) continue;
        if (text->length) bf_text_printf(text, "*");
        write_power(text, w->names[factor->source], sign * p->exponents[j], linear ? 0 : factor->unit);
        count++;
    }
    return count;
}

static const char *write_product(writer *w, const product *p, bool linear)
{
    bf_text above = {0}, below = {0};
    const bool divides =
        is_one_over_a_digit(p->constant) && !linear && bf_dot(p->exponents, p->exponents, BF_LAW_FACTORS) > 0;
    w->overflows |= !linear && !(fabs(log(p->constant)) < 600);
    if (divides)
        bf_text_printf(&below, "%.0f", 1 / p->constant);
    else if (fabs(p->constant - 1) > 1e-9)
        bf_text_printf(&above, "%.6g", p->constant);
    write_factors(w, p, linear, 1, &above);
    const int divisors = divides + write_factors(w, p, linear, -1, &below);
    if (!above.length) bf_text_printf(&above, "1");
    if (divisors) bf_text_printf(&above, divisors > 1 ? "/(%s)" : "/%s", below.data);
    free(below.data);
    return bf_text_finish(&above, w->arena);
}

static const char *write_side(writer *w, const inequality *q, int which)
{
    bf_text text = {0};
    BF_EACH (const product, p, q->sides[which].items, q->sides[which].count) {
        const char *words = write_product(w, p, q->linear);
        if (text.length) bf_text_printf(&text, *words == '-' ? " - " : " + ");
        bf_text_printf(&text, "%s", words + (text.length && *words == '-'));
    }
    return bf_text_finish(&text, w->arena);
}

bf_law_words bf_law_write(const bf_law_data *data, const bf_power_law *law, const char *const *names,
                          bf_arena *arena)
{
    writer w = {data, names, arena, false};
    bf_law_words words = {0};
    bf_text whole = {0};
    for (int c = 0; c < law->clauses; c++) {
        const inequality q = arrange(data, law, c);
        const char *left = write_side(&w, &q, 0), *right = write_side(&w, &q, 1);
        bf_text_printf(&whole, "%s%s %c %s",
                       !c              ? ""
                       : law->opposite ? " or "
                                       : " and ",
                       left, q.greater ? '>' : '<', right);
        if (law->clauses == 1)
            words.axes[0] = left, words.axes[1] = right;
        else
            words.axes[c] = bf_format(arena, "(%s) %c (%s)", left, q.linear ? '-' : '/', right);
    }
    words.whole = bf_text_finish(&whole, arena);
    if (w.overflows) words.whole = NULL;
    return words;
}

static double value_of(const bf_law_data *data, const inequality *q, int which, int row)
{
    double sum = 0;
    BF_EACH (const product, p, q->sides[which].items, q->sides[which].count) {
        double level = 0, value = p->constant;
        for (int j = 0; j < data->factor_count; j++) {
            const double z = data->coordinates[row * BF_LAW_FACTORS + j] + data->factors[j].mean;
            level += p->exponents[j] * z;
            if (q->linear && p->exponents[j] != 0) value *= z * data->factors[j].unit;
        }
        sum += q->linear ? value : value * exp(level);
    }
    return sum;
}

void bf_law_apply(const bf_law_data *data, const bf_power_law *law, bf_law_point *points)
{
    for (int c = 0; c < law->clauses; c++) {
        const inequality q = arrange(data, law, c);
        for (int row = 0; row < data->rows; row++) {
            const double left = value_of(data, &q, 0, row), right = value_of(data, &q, 1, row);
            const bool holds = q.greater ? left > right : left < right;
            bf_law_point *p = &points[row];
            p->predicted = !c ? holds : law->opposite ? p->predicted || holds : p->predicted && holds;
            if (law->clauses == 1)
                p->axes[0] = left, p->axes[1] = right;
            else
                p->axes[c] = q.linear ? left - right : left / right;
        }
    }
}
