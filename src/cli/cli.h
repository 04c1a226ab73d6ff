/* The commands, and what they share. */
#ifndef BF_CLI_H
#define BF_CLI_H

#include "cli/printer.h"
#include "ensemble/assembly.h"
#include "equilibria/totals.h"
#include "periodic/volley.h"
#include "verdict/pool.h"

typedef enum {
    BF_OUTPUT,
    BF_SET_VALUE,
    BF_TIME_LIMIT,
    BF_SHARD,
    BF_EXTEND,
    BF_OVERWRITE,
    BF_TIMING,
    BF_OF,
    BF_ALLOW_MISSING,
    BF_VARY,
    BF_PLANE,
    BF_RELATIVE,
    BF_PERTURB,
    BF_FIGURES,
    BF_ARRAY_NAME,
    BF_SAMPLE,
    BF_ORBIT,
    BF_JSON,
    BF_CSV,
    BF_PETSC, /* all that follows "--" */
    BF_OPTIONS
} bf_option;

typedef struct {
    bf_arena arena;
    bf_names operands;
    bf_names options[BF_OPTIONS]; /* the values given for each */
    double began;
    bf_team team; /* of a command that runs on several ranks */
} bf_arguments;

/* The last value given, or NULL. */
const char *bf_option_value(const bf_arguments *arguments, bf_option option);
bf_style bf_style_of(const bf_arguments *arguments);

/* What a command does under a launcher. */
typedef enum {
    BF_ON_ONE_RANK,
    BF_ON_ANY_RANKS, /* if MPI has not connected them, rank 0 runs alone */
    BF_ON_CONNECTED_RANKS
} bf_ranks_used;

typedef struct {
    const char *name, *operands, *summary, *examples;
    int least, most;  /* operands */
    unsigned options; /* a bit for each bf_option */
    bf_status (*run)(bf_arguments *arguments, bf_error *err);
    bf_ranks_used ranks;
} bf_command;

extern const bf_command bf_run_command, bf_check_command, bf_models_command, bf_studies_command,
    bf_summary_command, bf_sensitivity_command, bf_equilibria_command, bf_thresholds_command,
    bf_resilience_command, bf_export_command, bf_merge_command, bf_report_command;

/* More would make a table of text too wide. */
enum { BF_MOST_STATES_IN_A_ROW = 4 };

/* arguments.c */
bf_status bf_arguments_parse(const bf_command *command, bf_names words, bf_arguments *arguments,
                             bf_error *err);
void bf_print_command_help(const bf_command *command);

/* loading.c. The first operand, as a study, a model or a result, with the --set and PETSc options. */
bf_status bf_read_operand(void *arguments, bf_sources *sources, bf_error *err);

/* For the commands that work on one process. */
typedef struct {
    bf_study *study;
    bf_kernel kernel;
    bf_pool *pool;     /* made by bf_session_start_pool */
    bf_volley *volley; /* and both by bf_session_start_search */
} bf_session;

bf_status bf_session_read(bf_session *session, bf_arguments *arguments, bf_error *err);
bf_status bf_session_compile(bf_session *session, bf_error *err);
/* The same, but refuses a model with too many faces to visit. */
bf_status bf_session_compile_for_faces(bf_session *session, bf_error *err);
bf_status bf_session_start_petsc(bf_session *session, bf_error *err);
bf_status bf_session_start_pool(bf_session *session, bf_error *err);
bf_status bf_session_start_search(bf_session *session, bf_error *err);
void bf_session_close(bf_session *session);

/* job.c: what run and merge share. */
bf_status bf_job_read(const bf_arguments *arguments, const char *output, bf_job *job, bf_error *err);
/* On rank 0, prints the summary and says how it went. Frees the report's dataset. */
bf_status bf_job_conclude(const bf_arguments *arguments, const bf_job *job, bf_job_report *report,
                          bf_status status, bf_error *err);

/* summary.c. The attractors are read from the file at `path`, unless it is open as `file`. */
bf_status bf_print_summary(const bf_dataset *dataset, const char *path, bf_file *file, bf_style style,
                           bf_error *err);
/* `counts` has an entry for each of the first `kinds` reasons. */
void bf_print_reasons(bf_printer *p, const char *title, const int64_t *counts, int64_t kinds);
/* arrays.c */
void bf_print_arrays(bf_printer *p, const bf_study *study);
bf_status bf_print_array_csv(bf_arrays *arrays, const char *name, const double *parameters, bf_error *err);
/* orbit.c. `entry` has the attractor's one row. */
bf_status bf_print_orbit_csv(bf_study *study, const bf_dataset *entry, const double *inputs, bf_error *err);
/* generations.c */
void bf_print_generations(bf_printer *p, const bf_dataset *dataset);
/* richness.c */
void bf_print_richness(bf_printer *p, const bf_dataset *dataset);

static inline bool bf_has_many_species(const bf_dataset *dataset)
{
    return bf_dataset_size(dataset, "richness_value") - 1 > BF_MOST_IN_A_LINE;
}

/* totals.c */
void bf_print_totals(bf_printer *p, const bf_model *model, const bf_totals *totals);
/* attractors.c */
bf_status bf_print_attractors(bf_printer *p, const bf_dataset *dataset, bf_file *file, bf_error *err);
bf_status bf_print_tipping(bf_printer *p, const bf_dataset *dataset, bf_file *file, bf_error *err);
/* sensitivity.c. With `brief`, only the leading factors. */
void bf_print_indices(bf_printer *p, const bf_dataset *dataset, bool brief);
enum { BF_BRIEF_OUTPUTS = 6 };
/* laws.c. With `brief`, bf_print_law leaves a law's sentences to bf_print_leading_laws. */
void bf_print_leading_laws(bf_printer *p, const bf_dataset *dataset);
void bf_print_law(bf_printer *p, const bf_dataset *dataset, int output, bool brief);

#endif
