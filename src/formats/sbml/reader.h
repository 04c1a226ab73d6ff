/* What this folder's files share. */
#ifndef BF_SBML_READER_H
#define BF_SBML_READER_H

#include "formats/sbml/sbml.h"

#include <sbml/SBMLTypes.h>

/* A formula of the file. The reaction's local parameters hide the model's. */
typedef struct {
    const ASTNode_t *node; /* NULL: there is none */
    bf_where where;
    const char *reaction;
} bf_math;

typedef enum {
    BF_UNSETTLED,
    BF_SETTLING,
    BF_NO_VALUE,
    BF_AS_PARAMETER,
    BF_AS_DEFINE,
    BF_AS_STATE
} bf_symbol_role;

/* Whatever has a value in formulas: a compartment, species, parameter, stoichiometry or reaction. */
typedef struct bf_symbol {
    const char *id, *name; /* in the file, and in the model */
    bf_where where;
    double value;
    bool has_value, set_by_events;
    bf_math initial, assigned, rate;

    /* Of a species. The value may be given as the other of the two kinds. */
    struct bf_symbol *compartment;
    bool is_concentration, given_as_concentration;
    const char *conversion; /* the name of its factor, or NULL */
    bf_text flux;           /* into its amount, as terms with their signs */

    /* Once it is settled: */
    bf_symbol_role role;
    const char *formula;      /* the number, the definition or the start */
    bool moves;               /* it depends on a state or on t */
    struct bf_symbol *amount; /* what stands for a concentration that follows its compartment's size */
} bf_symbol;

typedef struct bf_sbml_reader {
    /* Writes what a symbol stands for in a formula, or its rate of change. */
    bf_status (*mention)(struct bf_sbml_reader *r, bf_symbol *s, bool rate, bf_where where,
                         const char **text);
    Model_t *model;
    const char *path;
    bf_arena *arena;
    bf_error *err;
    bf_symbol **symbols;
    int count;
    void *by_id, *names; /* search trees */
    bool moves;          /* what was translated since this was cleared depends on a state or on t */
    int depth, chain;    /* of the formula's nodes, and of the symbols being settled */
    int64_t work;
} bf_sbml_reader;

static inline bf_where bf_sbml_where(const bf_sbml_reader *r, const void *element)
{
    return (bf_where){r->path, (int)SBase_getLine(element)};
}

/* screen.c: the text for libSBML, once it is known to be safe to give it. */
bf_status bf_sbml_screen(bf_source source, bf_arena *arena, const char **text, bf_error *err);

/* symbols.c */
bf_status bf_sbml_collect(bf_sbml_reader *r);
void bf_sbml_forget(bf_sbml_reader *r);
/* `reaction` may be NULL. */
bf_status bf_sbml_find(bf_sbml_reader *r, const char *id, const char *reaction, bf_where where,
                       bf_symbol **out);
/* One that formulas cannot name. Its name is the wanted one, unless that is taken. */
bf_symbol *bf_sbml_add_own(bf_sbml_reader *r, const char *wanted, bf_where where);

/* mathml.c: a formula in our own syntax, with the file's functions written out. */
bf_status bf_sbml_translate(bf_sbml_reader *r, bf_math math, const char **text);
/* As a formula, since SBML has infinities and NaN too. */
bf_phrase bf_sbml_number(double value);

/* roles.c */
bf_status bf_sbml_write_parts(bf_sbml_reader *r, bf_model_text *text);

/* events.c */
bf_status bf_sbml_read_events(bf_sbml_reader *r, bf_model_text *text);

#endif
