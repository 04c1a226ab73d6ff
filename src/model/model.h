/* A system of equations, checked and analysed. */
#ifndef BF_MODEL_H
#define BF_MODEL_H

#include "model/parser.h"

enum { BF_MOST_STATES = 250, BF_MOST_PARAMETERS = 20000 };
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

/* A model as a file gives it, whatever the file's format. */
typedef struct {
    bf_where where;
    const char *description;
    bf_entries parameters, species, variables, angles, defines, equations;
    bf_formula forcing_period; /* NULL text: none */
} bf_model_text;

/* The form of a state's equation, and the coordinate in which such a state is integrated. */
typedef enum {
    BF_LOGGED, /* a species whose equation is x*g: its level, log x */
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

typedef struct {
    bf_arena arena;
    bf_graph *graph;
    const char *description;
    int parameters, species, states; /* species come first among the states */
    bf_names names;                  /* parameters, states, defines, then t */
    int *nodes;                      /* what each name stands for */
    double *defaults;                /* parameters, then starts */
    bf_formula *starts, *defines;    /* as written; a start that is a plain number has no text */
    bf_kind *kinds;
    bf_kind *coordinates; /* the same, but that a grouped species is logged */
    int *equations;
    bf_program program; /* of the equations */
    int *rates;         /* g where the kind is logged, else the equation */
    int *motions; /* the rates of the coordinates. In these, state `states + i` is the level of species i */
    bf_simplex *simplices;
    int simplex_count;
    int forcing_period; /* a node, or -1 */
    bool uses_time, has_groups;
    bool has_jumps;  /* the equations are discontinuous */
    bool has_ratios; /* a denominator vanishes with the species */
} bf_model;

/* The caller owns *out, which borrows the strings of `text`. */
bf_status bf_model_build(const bf_model_text *text, bf_model **out, bf_error *err);
void bf_model_free(bf_model *model);

static inline bool bf_is_grouped(const bf_model *model, int i)
{
    return model->coordinates[i] != model->kinds[i];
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
