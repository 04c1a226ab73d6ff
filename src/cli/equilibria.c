#include "cli/cli.h"

#include "equilibria/perturbation.h"
#include "model/lexer.h"
#include "permanence/permanence.h"

static bf_status read_deviation(bf_arguments *arguments, const bf_model *model, double *deviation,
                                bf_error *err)
{
    const bf_names given = arguments->options[BF_PERTURB];
    const bf_where where = {"--perturb", 0};
    for (int k = 0, state; k < given.count; k++) {
        char *rest = bf_format(&arguments->arena, "%s", given.items[k]);
        for (const char *part; (part = strtok_r(rest, ",", &rest));) {
            const char *equals = strchr(part, '=');
            if (!equals) return bf_fail_at(err, where, "write NAME=VALUE, such as x=0.1,y=-0.05");
            const char *name = bf_name_spelling(&arguments->arena,
                                                bf_trimmed(&arguments->arena, part, (size_t)(equals - part)));
            BF_TRY(bf_names_choose(bf_state_names(model), name, "state", where, &state, err));
            BF_TRY(bf_parse_number((bf_formula){.text = equals + 1, .where = where}, &deviation[state], err));
        }
    }
    return BF_OK;
}

static void print_motion(bf_printer *p, bf_names states, const bf_perturbation *perturbation,
                         const bf_local *local)
{
    enum { ROWS = 10 };
    const int n = states.count;
    const double horizon = bf_perturbation_horizon(local);
    double later[n];
    bf_print_table(p, "motion", "Linearised motion");
    for (int k = 0; k <= ROWS; k++) {
        const double t = horizon * k * k / (ROWS * ROWS);
        bf_perturbation_at(perturbation, t, later);
        bf_print_item(p);
        bf_print_number(p, "time", t);
        bf_print_vector(p, "deviation", states.items, later, n);
    }
    bf_print_close(p);

    int count;
    bf_overtaking *events = bf_find_overtakings(perturbation, horizon, &count);
    bf_print_table(p, "overtakings", "One deviation overtakes another");
    for (int k = 0; k < count; k++) {
        bf_print_item(p);
        bf_print_number(p, "time", events[k].time);
        bf_print_text(p, "leader", states.items[events[k].leader]);
        bf_print_text(p, "overtaken", states.items[events[k].overtaken]);
        bf_print_text(p, "in", events[k].in_size ? "size" : "value");
    }
    bf_print_close(p);
    free(events);
}

static void print_invasion(bf_printer *p, bf_names species, const int8_t *present, const double *growth)
{
    const char **names = BF_TAKE(&p->arena, const char *, species.count);
    double *rates = BF_TAKE(&p->arena, double, species.count);
    int count = 0;
    for (int i = 0; i < species.count; i++)
        if (!present[i]) names[count] = species.items[i], rates[count++] = growth[i];
    bf_print_vector(p, "invasion_rates", names, rates, count);
}

static void print_equilibrium(bf_printer *p, const bf_equilibria *e, const bf_equilibrium *q,
                              const double *deviation)
{
    const bf_model *model = e->field->model;
    const int n = model->states;
    const bool small = model->species <= BF_MOST_FACE_SPECIES;
    int8_t present[n];
    for (int i = 0; i < n; i++) present[i] = (int8_t)(q->x[i] > 0);
    double rate[n], dxdt[n], real[n], imag[n], coefficients[n], hurwitz[n];
    double *jacobian = bf_linear_borrow(e->linear);
    bf_local local = {
        .real = real, .imag = imag, .coefficients = small ? coefficients : NULL, .hurwitz = hurwitz};
    bf_field_linearise(e->field, 0, q->x, e->parameters, rate, dxdt, jacobian);
    if (q->singular || q->absorbing) bf_fill(jacobian, NAN, n * n);
    bf_local_analyse(e->surface, q->x, jacobian, &local);
    const bool linear = !local.count || !isnan(real[0]);
    bf_print_item(p);
    bf_print_vector(p, "state", bf_state_names(model).items, q->x, n);
    bf_print_names(p, "present", bf_species_names(model), present);
    bf_print_text(p, "stability",
                  linear                                        ? local.stability
                  : bf_equilibrium_is_stable(q, model->species) ? "stable"
                  : q->singular && !q->unstable                 ? "unknown"
                                                                : "unstable");
    bf_print_text(p, "type",
                  q->continuum   ? "degenerate: may be one of a continuum"
                  : q->singular  ? "singular: its rates depend on the way there"
                  : q->absorbing ? "absorbing: reached in finite time"
                                 : local.type);
    bf_print_spectrum(p, "eigenvalues", real, imag, local.count);
    print_invasion(p, bf_species_names(model), present, q->growth);
    if (small) bf_print_vector(p, "polynomial", NULL, coefficients, local.count);
    if (small) bf_print_vector(p, "routh_hurwitz", NULL, hurwitz, local.count);
    bf_print_number(p, "return_time", local.return_time);
    bf_print_number(p, "reactivity", local.reactivity);
    if (deviation && linear && local.count)
        print_motion(p, bf_state_names(model), &(bf_perturbation){e->linear, n, jacobian, deviation}, &local);
    bf_linear_return(e->linear, jacobian);
}

/* The communities that an invasion of this set leads to, as in "{x, y} {x, z}". */
static const char *targets_of(const bf_boundary_set *set, const bf_permanence *permanence, bf_names species,
                              bf_arena *arena)
{
    const unsigned all = (1u << species.count) - 1;
    unsigned named = 0; /* the latest face; its sets are consecutive, and any one of them may be reached */
    bf_text targets = {0};
    for (int k = 0; k <= permanence->set_count; k++) {
        const bf_boundary_set *to =
            k < permanence->set_count ? &permanence->sets[k] : &(bf_boundary_set){.face = all};
        if (!(to->face & ~set->face) || to->face == named || !bf_set_leads_to(set, to, species.count))
            continue;
        named = to->face;
        bf_text_printf(&targets, "%s{", targets.length ? " " : "");
        for (int i = 0; i < species.count; i++)
            if (to->face >> i & 1)
                bf_text_printf(&targets, "%s%s", to->face & ((1u << i) - 1) ? ", " : "", species.items[i]);
        bf_text_printf(&targets, "}");
    }
    return bf_text_finish(&targets, arena);
}

static void print_graph(bf_printer *p, const bf_equilibria *e, const bf_permanence *permanence)
{
    const bf_names species = bf_species_names(e->field->model);
    bf_print_table(p, "invasion_graph", "Invasion graph");
    BF_EACH (const bf_boundary_set, set, permanence->sets, permanence->set_count) {
        const unsigned invaders = bf_face_of(set->growth, species.count);
        bf_print_item(p);
        bf_print_face(p, "community", species, set->face);
        bf_print_text(p, "on", bf_fate_names[set->fate]);
        int8_t present[BF_MOST_FACE_SPECIES];
        for (int i = 0; i < species.count; i++) present[i] = (int8_t)(set->face >> i & 1);
        print_invasion(p, species, present, set->growth);
        bf_print_face(p, "invaders", species, invaders);
        bf_print_text(p, "leads_to", targets_of(set, permanence, species, &p->arena));
    }
    bf_print_close(p);
}

static void print_permanence(bf_printer *p, bf_names species, const bf_permanence *permanence)
{
    bf_print_line(p, "\nPermanence (numerical evidence)");
    if (p->style == BF_AS_JSON)
        bf_print_count(p, "permanent", permanence->permanent);
    else
        bf_print_text(p, "permanent",
                      permanence->permanent < 0 ? "not known: a face is unbounded or unresolved"
                      : permanence->permanent   ? "yes"
                                                : "no");
    bf_print_number(p, "permanence_margin", permanence->limit.margin);
    if (!bf_is_verdict(permanence->limit.fate)) return;
    bf_print_face(p, "limited_by", species, permanence->limit.face);
    bf_print_text(p, "limited_on",
                  permanence->limit.fate == BF_HETEROCLINIC ? "a cycle of invasions"
                                                            : bf_fate_names[permanence->limit.fate]);
}

static void ignore(bf_permanence *permanence)
{
    (void)permanence;
}

typedef struct {
    bf_printer *printer;
    const bf_equilibria *equilibria;
} audience;

static void print_reached(const bf_task *task, const bf_outcome *o)
{
    const audience *a = task->owner;
    bf_printer *p = a->printer;
    const bf_model *model = a->equilibria->field->model;
    const bf_names species = bf_species_names(model), states = bf_state_names(model);
    const bool plain = o->fate == BF_EQUILIBRIUM && bf_is_plain_flow(model);
    int8_t invades[species.count];
    for (int i = 0; i < species.count; i++) invades[i] = (int8_t)(o->persists[i] == 0 && o->growth[i] > 0);
    bf_print_text(p, "fate", bf_fate_names[o->fate]);
    if (o->reason) bf_print_text(p, "reason", bf_reason_advice[o->reason]);
    if (bf_is_verdict(o->fate)) bf_print_names(p, "invaders", species, invades);
    if (bf_is_verdict(o->fate) && !plain) {
        bf_print_names(p, "present", species, o->persists);
        bf_print_vector(p, "mean", states.items, o->mean, states.count);
        print_invasion(p, species, o->persists, o->growth);
        bf_print_number(p, "period", o->period);
        bf_print_spectrum(p, "multipliers", o->floquet_real, o->floquet_imag, states.count);
        bf_print_number(p, "lyapunov", o->lyapunov);
    }
    bf_print_blocks(p, "equilibria");
    if (plain)
        print_equilibrium(p, a->equilibria, &(bf_equilibrium){.x = o->point, .growth = o->growth}, NULL);
    bf_print_close(p);
}

/* Where the faces are too many to search. */
static bf_status analyse_reached(bf_session *s, bf_arguments *arguments, bf_equilibria *e, bf_error *err)
{
    if (arguments->options[BF_PERTURB].count)
        return bf_fail_at(err, ((bf_where){"--perturb", 0}), "the limit is %d species; the model has %d",
                          BF_MOST_FACE_SPECIES, s->study->model->species);
    BF_TRY(bf_session_compile(s, err));
    BF_TRY(bf_session_start_pool(s, err));
    bf_equilibria_create(e, &s->kernel.field, s->study->inputs, 0);
    bf_printer p;
    bf_print_begin(&p, bf_style_of(arguments));
    bf_print_line(&p, "The attractor that the start of %s reaches", s->study->model_name);
    bf_pool_add(s->pool, &(bf_task){.inputs = s->study->inputs,
                                    .rules = &s->study->rules,
                                    .deliver = print_reached,
                                    .owner = &(audience){&p, e}});
    const bf_status status = bf_pool_drain(s->pool, err);
    const char *note = bf_format(
        &p.arena,
        "past %d species the faces are not searched, so there may be other equilibria and attractors",
        BF_MOST_FACE_SPECIES);
    bf_print_notes(&p, (bf_names){&note, 1});
    return bf_print_end_after(&p, status, err);
}

static bf_status analyse(bf_session *s, bf_arguments *arguments, bf_equilibria *e, bf_permanence *permanence,
                         bf_error *err)
{
    const bf_model *model = s->study->model;
    double *deviation = BF_TAKE(&arguments->arena, double, model->states);
    if (model->species > BF_MOST_FACE_SPECIES) return analyse_reached(s, arguments, e, err);
    if (!bf_is_plain_flow(model))
        return bf_fail_at(err, ((bf_where){arguments->operands.items[0], 0}),
                          model->event_count
                              ? "the model has events, so only a run or 'thresholds' can show what attracts"
                              : "the equations depend on t, so there are no equilibria to list");
    BF_TRY(read_deviation(arguments, model, deviation, err));
    BF_TRY(bf_session_compile_for_faces(s, err));
    BF_TRY(bf_session_start_pool(s, err));
    bf_equilibria_create(e, &s->kernel.field, s->study->inputs,
                         model->species > 8 ? BF_THOROUGH_SEARCH / 10 : BF_THOROUGH_SEARCH);
    bf_equilibria_search_all(e);
    if (model->species) bf_permanence_begin(permanence, e, s->study->rules.rtol, s->pool);
    BF_TRY(bf_pool_drain(s->pool, err));

    bf_printer p;
    bf_print_begin(&p, bf_style_of(arguments));
    bf_print_line(&p, "%d equilibri%s of %s", e->count, e->count == 1 ? "um" : "a", s->study->model_name);
    bf_print_totals(&p, model, &e->surface->totals);
    bf_print_blocks(&p, "equilibria");
    for (int k = 0; k < e->count; k++)
        print_equilibrium(&p, e, &e->items[k], arguments->options[BF_PERTURB].count ? deviation : NULL);
    bf_print_close(&p);
    if (model->species)
        print_graph(&p, e, permanence), print_permanence(&p, bf_species_names(model), permanence);
    const char *crowded = "a face has so many equilibria that the search has probably missed others";
    bf_print_notes(&p, (bf_names){&crowded, e->crowded});
    return bf_print_end(&p, err);
}

static bf_status equilibria(bf_arguments *arguments, bf_error *err)
{
    bf_session s;
    bf_equilibria e = {0};
    bf_permanence permanence = {.done = ignore};
    bf_status status = bf_session_read(&s, arguments, err);
    if (!status) status = analyse(&s, arguments, &e, &permanence, err);
    bf_permanence_free(&permanence);
    bf_equilibria_free(&e);
    bf_session_close(&s);
    return status;
}

const bf_command bf_equilibria_command = {
    "equilibria",
    "MODEL",
    "List the equilibria with their stability, and the invasion graph.\nPast 12 species, give the attractor "
    "that the start reaches, and who could invade it.\nMODEL is a model file, a name from "
    "the catalogue, or a study, whose 'set' then applies.",
    "  basinfate equilibria holling4-two-predators --set a=0.6\n  basinfate equilibria mortal-commensal "
    "--perturb N1=0.5,N2=0.2,N3=0.1\n",
    1,
    1,
    1 << BF_SET_VALUE | 1 << BF_PERTURB | 1 << BF_JSON,
    equilibria,
    BF_ON_ONE_RANK};
