/* The parts of a digest; for this folder alone. */
#ifndef BF_PARTS_H
#define BF_PARTS_H

#include "analysis/statistics.h"
#include "store/file.h"

/* tally.c: fates, survival and communities. */
typedef struct bf_tally bf_tally;
bf_tally *bf_tally_create(const bf_layout *layout);
void bf_tally_add(bf_tally *tally, const bf_block *block);
void bf_tally_finish(bf_tally *tally, int64_t members, bf_dataset *dataset);
void bf_tally_free(bf_tally *tally);

/* evaluator.c: expressions in the parameters and the study's measures, member by member. */
typedef struct {
    const bf_study *study;
    bf_program program;
    int *columns; /* by measure: its column of the layout, or -1 if the expressions do not use it */
    bool needs_parameters;
    int64_t sample; /* whose parameters are in `inputs` */
    double *inputs, *measures;
    double *values; /* by node */
} bf_evaluator;

void bf_evaluator_create(bf_evaluator *e, const bf_layout *layout, const int *roots, int count);
/* With a `blur`, every measured real number is off by about that share. */
void bf_evaluator_run(bf_evaluator *e, const bf_block *block, int64_t member, double blur);
void bf_evaluator_free(bf_evaluator *e);

/* outputs.c: each output's mean over the starts of each sample. */
typedef struct {
    bf_evaluator evaluator;
    const bf_output *outputs;
    int count;
    double *sums;
    bf_series *series; /* NULL if the design allows no analysis */
    double *noise;     /* how much the solver's tolerance moves each output */
    int *noise_count;
} bf_outputs;

void bf_outputs_create(bf_outputs *o, const bf_layout *layout, const bf_output *outputs, int count);
/* Returns the samples that this block completed, and leaves their values in `rows` unless it is NULL. */
bf_range bf_outputs_add(bf_outputs *o, const bf_block *block, double *rows);
void bf_outputs_free(bf_outputs *o);

/* claims.c: counts for the conditions, the claims and permanence. */
typedef struct {
    bf_evaluator evaluator;
    int64_t next_sample;
} bf_claims;

void bf_claims_create(bf_claims *claims, const bf_layout *layout);
void bf_claims_add(bf_claims *claims, const bf_block *block, bf_dataset *dataset);

/* basins.c: the attractors of each sample. */
typedef struct bf_basins bf_basins;
bf_basins *bf_basins_create(const bf_layout *layout, bf_dataset *dataset, bf_file *file);
bf_status bf_basins_add(bf_basins *basins, const bf_block *block, bf_error *err);
void bf_basins_free(bf_basins *basins);

/* tracks.c: follows the catalogue's attractors along a grid of samples. */
void bf_track_attractors(const bf_study *study, bf_dataset *dataset);

/* indices.c */
void bf_compute_indices(const bf_study *study, const bf_outputs *outputs, bf_dataset *dataset);
BF_PRINTF(3, 4) void bf_add_note(bf_dataset *dataset, int output, const char *format, ...);
/* indices_given.c, for the outputs marked BF_ANALYSED. */
void bf_compute_given_indices(const bf_design *design, const bf_outputs *outputs, bf_dataset *dataset);

#endif
