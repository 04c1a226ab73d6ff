/* With rates r + A x and weights d, the sum of d[i] (x[i] - e[i] log x[i]) never rises if DA + A'D has no
 * positive eigenvalue and nothing can invade the equilibrium e. */
#include "verdict/detect/volterra.h"

#include "linear/matrix.h"
#include "linear/spectrum.h"
#include "verdict/detect/candidate.h"

/* Most orbits have a verdict in fewer steps, and one from nearby, which tells more about what is to come. */
static const double steps_before_trying = 1e4;
/* Two entries that cancel do so to this share; and so large may an eigenvalue of 0 appear, in diagonal
 * entries. */
static const double round_off = 1e-13;
/* Species enter and leave one at a time, by Murty's rule, which on such matrices takes few turns for each. */
enum { TURNS_A_SPECIES = 20 };
/* Singular communities are passed through by adding this share of self-limitation. */
static const double regularity = 1e-12;

typedef struct {
    bf_candidate *candidate;
    bool linear, tried;
    int count, *present; /* the species that are not absent */
} state;

/* By the degree of each node in the states: 0, 1, or 2 for anything more. */
static bool has_linear_rates(const bf_model *model)
{
    const bf_program program = bf_program_for(model->graph, model->rates, model->states);
    int *degree = BF_NEW(int, model->graph->count), highest = 0;
    BF_EACH (const int, id, program.order, program.count) {
        const bf_node *node = &model->graph->nodes[*id];
        if (!(node->uses & ~BF_USES_PARAMETER)) continue;
        if (node->op == BF_VECTOR) continue; /* its items count, as all nodes do */
        const bool leaf = !bf_operations[node->op].arity;
        const int a = leaf ? 0 : degree[node->arg[0]], b = leaf ? 0 : degree[node->arg[1]];
        const bool adds = node->op == BF_ADD || node->op == BF_SUBTRACT || node->op == BF_DOT ||
                          node->op == BF_NEGATE,
                   scales = node->op == BF_MULTIPLY ? a + b == 1 : node->op == BF_DIVIDE && b == 0;
        degree[*id] = node->op == BF_STATE || adds || scales ? 1 : 2;
        if (degree[*id] > highest) highest = degree[*id];
    }
    free(degree);
    free(program.order);
    for (int i = 0; i < model->states; i++)
        if (model->kinds[i] != BF_LOGGED) return false;
    BF_EACH (const bf_event, event, model->events, model->event_count)
        if (bf_event_recurs(event)) return false;
    return highest <= 1;
}

static void *create(const bf_orbit *orbit, bf_arena *arena)
{
    state *s = BF_TAKE(arena, state, 1);
    *s = (state){.candidate = bf_candidate_create(orbit, arena),
                 .linear = has_linear_rates(orbit->field->model),
                 .present = BF_TAKE(arena, int, orbit->n)};
    return s;
}

static void start(void *self, const bf_orbit *orbit)
{
    (void)orbit;
    ((state *)self)->tried = false;
}

/* The weights that make the two effects of each pair equal in size, along a spanning tree of the pairs. */
static void choose_weights(int n, const double *a, double *weight)
{
    int queue[n], known = 0;
    bf_fill(weight, 0, n);
    for (int root = 0, next = 0; root < n; root++) {
        if (weight[root] == 0) weight[queue[known++] = root] = 1;
        for (; next < known; next++)
            for (int i = queue[next], j = 0; j < n; j++)
                if (weight[j] == 0 && a[i * n + j] * a[j * n + i] != 0)
                    weight[queue[known++] = j] = weight[i] * fabs(a[i * n + j] / a[j * n + i]);
    }
}

/* The matrix is scaled to a diagonal of -1 or 0, so that no species' units hide another's effects. */
static bool dissipates(bf_linear *linear, int n, const double *a)
{
    double weight[n], real[n], imag[n], *sum = bf_linear_borrow(linear);
    choose_weights(n, a, weight);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            const double there = weight[i] * a[i * n + j], back = weight[j] * a[j * n + i],
                         scale = 2 * sqrt(fabs(weight[i] * a[i * n + i] * weight[j] * a[j * n + j]));
            sum[i * n + j] = fabs(there + back) <= round_off * fabs(there) ? 0 : (there + back) / scale;
        }
    const bool holds = bf_linear_spectrum(linear, n, sum, real, imag) && real[0] <= round_off * n;
    bf_linear_return(linear, sum);
    return holds;
}

/* The densities at which the rates of those that are `in` are zero. */
static bool balance(bf_linear *linear, int n, const double *r, const double *a, const bool *in, double *x)
{
    double *matrix = bf_linear_borrow(linear);
    for (int i = 0; i < n; i++) {
        double size = 0;
        for (int j = 0; j < n; j++)
            size += fabs(a[i * n + j]), matrix[i * n + j] = in[i] && in[j] ? -a[i * n + j] : 0;
        matrix[i * n + i] += in[i] ? regularity * size : 1;
        x[i] = in[i] ? r[i] : 0;
    }
    bf_linear_factor(linear, n, matrix);
    bf_linear_return(linear, matrix);
    return bf_linear_solve(linear, x);
}

/* The equilibrium that nothing can invade. */
static bool saturate(bf_linear *linear, int n, const double *r, const double *a, double *x)
{
    bool in[n];
    memset(in, false, sizeof in);
    for (int turn = 0; turn < TURNS_A_SPECIES * n && balance(linear, n, r, a, in, x); turn++) {
        int i = 0;
        while (i < n && (in[i] ? x[i] > 0 : r[i] + bf_dot(a + i * n, x, n) <= 0)) i++;
        if (i == n) return true;
        in[i] = !in[i];
    }
    return false;
}

static bool prove(const state *s, const bf_orbit *orbit, double *point)
{
    const int n = orbit->n, count = s->count;
    double r[n], x[n], *slopes = bf_linear_borrow(orbit->linear), *a = bf_linear_borrow(orbit->linear);
    bf_fill(point, 0, n);
    bf_field_slopes(orbit->field, 0, point, orbit->inputs, r, slopes);
    bf_submatrix(n, slopes, count, s->present, a);
    for (int k = 0; k < count; k++) r[k] = r[s->present[k]];
    const bool proved = dissipates(orbit->linear, count, a) && saturate(orbit->linear, count, r, a, x);
    for (int k = 0; proved && k < count; k++) point[s->present[k]] = x[k];
    bf_linear_return(orbit->linear, a);
    bf_linear_return(orbit->linear, slopes);
    return proved;
}

/* On the way, a species may still fall through a threshold that it has not yet met. */
static bool has_threshold_ahead(const bf_orbit *orbit, const bf_role *roles)
{
    for (int i = 0; i < orbit->n; i++)
        if (orbit->rules->remove && roles[i] != BF_ABSENT && !isnan(orbit->leg.fall[i])) return true;
    return false;
}

static bf_finding review(void *self, const bf_review *shown)
{
    state *s = self;
    const bf_orbit *orbit = shown->orbit;
    if (!s->linear || s->tried || orbit->steps < steps_before_trying) return BF_NO_FINDING;
    s->tried = true;
    s->count = 0;
    for (int i = 0; i < orbit->n; i++)
        if (orbit->leg.u[i] > -INFINITY) s->present[s->count++] = i;
    double point[orbit->n];
    if (s->count == 0 || !prove(s, orbit, point)) return BF_NO_FINDING;

    bf_role roles[orbit->n];
    bf_stability stability;
    for (int i = 0; i < orbit->n; i++)
        roles[i] = orbit->leg.u[i] == -INFINITY ? BF_ABSENT : point[i] > 0 ? BF_KEPT : BF_LOST;
    /* The function may also stay constant, as on the cycles of Lotka and Volterra; then nothing decays. */
    if (has_threshold_ahead(orbit, roles) ||
        !bf_candidate_solve_near(s->candidate, point, roles, shown->outcome, &stability) ||
        !(stability.lead < -round_off * stability.fastest))
        return BF_NO_FINDING;
    return bf_candidate_found(s->candidate, bf_orbit_amplitude(orbit, (bool[BF_MOST_STATES]){0}));
}

const bf_detector bf_volterra_detector = {.create = create, .start = start, .review = review};
