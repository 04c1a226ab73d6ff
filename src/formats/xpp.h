/* XPPAUT's .ode files as models. docs/importing.md lists what is read and what is refused. */
#ifndef BF_XPP_H
#define BF_XPP_H

#include "formats/source.h"
#include "model/model.h"

typedef struct {
    bf_model_text text; /* with every state under `variables` */
    bf_entries aux;
    bf_entries tables; /* each a name and its file, which the caller reads into the series of `text` */
    double total;      /* 0 if the file does not say */
} bf_xpp_model;

/* Strings live in the arena. */
bf_status bf_xpp_read(bf_source source, bf_arena *arena, bf_xpp_model *model, bf_error *err);

/* xpp_lines.c: the statements, with comments dropped, continued lines joined and arrays written out. */
bf_status bf_xpp_statements(bf_source source, bf_arena *arena, bf_entries *statements, bf_error *err);
/* Cuts the next word out of *text. Braces or quotes may hold one together. */
const char *bf_xpp_next_word(const char **text, bf_arena *arena);

/* xpp_formula.c: rewrites a formula in our own syntax, with the file's functions expanded. */
typedef struct {
    const char *name, *body;
    bf_names arguments;
} bf_xpp_function;

typedef struct {
    const bf_model_text *text; /* for the names, as declared */
    bf_xpp_function *functions;
    int function_count;
    double t0;
    long work; /* done so far, which is limited */
} bf_xpp_scope;

bf_status bf_xpp_translate(bf_xpp_scope *scope, bf_formula *formula, bf_arena *arena, bf_error *err);
/* XPPAUT ignores letter case. Returns the entry's index, or -1. */
int bf_xpp_find(bf_entries entries, const char *name);
/* Fails, since `word` asks for `what`, such as noise. */
bf_status bf_xpp_refuse(const char *word, const char *what, bf_where where, bf_error *err);

/* xpp_events.c. A line is what follows its keyword; its formulas are still to be translated. */
bf_status bf_xpp_read_global(bf_formula line, bf_arena *arena, bf_model_text *text, bf_error *err);
/* Turns the equations into the first event, which acts at each whole time. */
void bf_xpp_make_map(bf_model_text *text, bf_arena *arena);
/* Spells what the events set as it was declared. A parameter among those becomes a variable that stands
 * still. */
void bf_xpp_name_targets(bf_model_text *text);

/* xpp_tables.c. A table with a formula joins the functions of the scope, and one with a file joins `files`.
 */
bf_status bf_xpp_read_table(bf_formula line, bf_arena *arena, bf_xpp_scope *scope, bf_entries *files,
                            bf_error *err);
bf_status bf_xpp_read_table_file(bf_source source, bf_arena *arena, bf_series *series, bf_error *err);

#endif
