/* A system of equations, checked and analysed. */
#ifndef BF_MODEL_H
#define BF_MODEL_H

#include "model/arrays/arrays.h"
#include "model/timing.h"

enum { BF_MOST_STATES = 2000, BF_MOST_PARAMETERS = 20000, BF_MOST_EVENTS = 500 };
/* For whatever visits all 2^n communities. */
enum { BF_MOST_FACE_SPECIES = 12 };

/* One line of a model: "name: formula". */
typedef struct {
    const char *name;
    bf_formula formula;
} bf_entry;

typedef struct {
    bf_entry *items;
    int count;
} bf_entries;

/* What is left out has NULL text. */
typedef struct {
    const char *name;
    bf_where where;
    bf_formula every, when, *at;
    int at_count;
    bf_entries set;
    bool in_turn; /* each right side sees what those before it have set, as in XPPAUT */
    /* Where triggers fire together, as SBML may ask: its right sides see the state from before them all; it
     * does not act if one before it has made its condition false. */
    bool as_triggered, lapses;
} bf_event_text;

/* A model as a file gives it, whatever the file's format. */
typedef struct {
    bf_where where;
    const char *description;
    bf_entries parameters, species, variables, angles, defines, equations;
    bf_formula forcing_period; /* NULL text: none */
    bf_event_text *events;
    bf_series *series;
    int event_count, series_count;
    /* NULL without indices and random arrays. With them, the defines are there, and each entry of an array is
     * listed here by its own name. */
    bf_arrays *arrays;
} bf_model_text;

/* The form of a state's equation, and the coordinate in which such a state is integrated. */
typedef enum {
    BF_LOGGED, /* a species whose equation is x*g, and which no recurring event feeds: its level, log x */
    BF_INFLOW, /* any other species: x itself, held at or above 0 */
    BF_SIGNED,
    BF_ANGLE
} bf_kind;

/* The level of a grouped species (groups.h) at zero. Unlike one at -infinity, it returns if something flows
 * in. No step can move it, and any level below the second is taken for it. */
#define BF_EMPTY_LEVEL (-1e40)
#define BF_EMPTY_BELOW (-1e37)

/* The species from `first` to before `end` (simplex.h). */
typedef struct {
    int first, end;
    int level; /* a node in the inputs: their sum at the start if that is kept, else 0 */
} bf_simplex;

/* A jump of the state: at given times, or as a condition turns true, which makes it a *trigger*. */
typedef struct {
    const char *name;
    int every;             /* a node, or -1 */
    int *at, at_count;     /* nodes */
    int condition, margin; /* of a trigger, else -1; the margin is positive where the condition holds */
    int count, *states;    /* that it sets */
    int *values, *jumps; /* nodes: their new values, and their new coordinates, with levels as in `motions` */
    int *reads, read_count;    /* the states whose densities or values the jumps need */
    bool as_triggered, lapses; /* as in its text */
} bf_event;

typedef struct bf_model {
    bf_arena arena;
    bf_graph *graph;
    bf_arrays *arrays; /* borrowed; or NULL */
    const char *description;
    int parameters, species, states; /* species come first among the states */
    bf_names names;                  /* parameters, states, defines, then t */
    int *nodes;                      /* what each name stands for */
    double *defaults;                /* parameters, then starts */
    bf_formula *starts, *defines;    /* as written; a start that is a plain number has no text */
    bf_kind *kinds;
    bf_kind *coordinates; /* the same, but that a grouped species is logged */
    int *equations;
    bf_program program; /* of the equations, and the events' values */
    int *rates;         /* g where the kind is logged, else the equation */
    int *motions; /* the rates of the coordinates. In these, state `states + i` is the level of species i */
    bf_simplex *simplices;
    int simplex_count;
    bf_event *events;
    int *triggers;   /* their places among the events */
    bool *restocked; /* by state: a species that a recurring event can raise from zero */
    const bf_series *series;
    int event_count, trigger_count, series_count;
    int forcing_period; /* a node, or -1 */
    int fits;           /* a node: whether each series is no longer than its period */
    bf_timing timing;
    bool uses_time; /* by name, or in the times of events */
    bool has_groups;
    bool has_jumps;  /* the equations are discontinuous in the state */
    bool has_ratios; /* a denominator vanishes with the species */
} bf_model;

/* The caller owns *out, which borrows the strings of `text`. */
bf_status bf_model_build(const bf_model_text *text, bf_model **out, bf_error *err);
void bf_model_free(bf_model *model);

static inline bool bf_is_grouped(const bf_model *model, int i)
{
    return model->coordinates[i] != model->kinds[i];
}

/* As opposed to one that acts at listed times only. */
static inline bool bf_event_recurs(const bf_event *event)
{
    return event->every >= 0 || event->margin >= 0;
}

static inline bool bf_has_indices(const bf_model *model)
{
    return model->arrays && model->arrays->index_count;
}

/* Whether the equations at one moment tell all. If not, only runs can show what attracts. */
static inline bool bf_is_plain_flow(const bf_model *model)
{
    return !model->uses_time && !model->event_count;
}

static inline bf_names bf_parameter_names(const bf_model *model)
{
    return (bf_names){model->names.items, model->parameters};
}

static inline bf_names bf_state_names(const bf_model *model)
{
    return (bf_names){model->names.items + model->parameters, model->states};
}

static inline bf_names bf_species_names(const bf_model *model)
{
    return (bf_names){model->names.items + model->parameters, model->species};
}

/* A member's inputs: the parameters, then the starting states. */
static inline bf_names bf_input_names(const bf_model *model)
{
    return (bf_names){model->names.items, model->parameters + model->states};
}

static inline bool bf_input_is_density(const bf_model *model, int input)
{
    return input >= model->parameters && input < model->parameters + model->species;
}

/* Refuses a negative start. */
static inline bf_status bf_check_density(const char *name, double value, bf_where where, bf_error *err)
{
    return value < 0
               ? bf_fail_at(err, where, "%s: a species cannot start at the negative density %g", name, value)
               : BF_OK;
}

/* The scope in which the model's own names can be used. */
bf_scope bf_model_scope(bf_model *model);

#endif
