/* The public interface: one worker, whose blocks go to memory. */
#include <basinfate/basinfate.h>

#include "base/environment.h"
#include "ensemble/worker.h"
#include "integrate/integrator.h"
#include "parallel/launcher.h"

struct bf_ensemble {
    bf_study *study;
    bf_dataset header;
    bf_layout layout;
    bf_kernel kernel;
    bf_crew *crew;     /* of one, for a correlated design */
    bf_worker *worker; /* NULL after a failed run, which leaves its members half done */
    bf_block results;  /* owns its memory */
};

static bf_status keep_block(void *context, const bf_block *block, bf_error *err)
{
    const bf_ensemble *e = context;
    const bf_block place = bf_block_part(&e->results, block->members);
    bf_block_copy(&place, block);
    return bf_crew_status(e->crew, err);
}

/* Starting MPI sets variables that would mislead any MPI program which the host starts later. */
static void start_mpi(void)
{
    bf_environment environment = bf_environment_save();
    bf_mpi_start();
    bf_environment_restore(&environment);
}

static bf_status start_worker(bf_ensemble *e, bf_error *err)
{
    return bf_worker_create(&e->layout, &e->kernel, (bf_block_sink){keep_block, NULL, e}, &e->worker, err);
}

typedef struct {
    const char *name;
    bf_sources sources; /* until the study takes them over */
    bf_ensemble *ensemble;
} opening;

static bf_status open_ensemble(void *context, bf_error *err)
{
    opening *o = context;
    bf_ensemble *e = o->ensemble = BF_NEW(bf_ensemble, 1);
    BF_TRY(bf_sources_open(&o->sources, o->name, err));
    BF_TRY(bf_study_read(&o->sources, &e->study, err));
    bf_dataset_describe_study(&e->header, e->study);
    BF_TRY(bf_layout_create(e->study, &e->header, &e->layout, err));
    bf_study_correlate(e->study, e->crew = bf_crew_create(BF_ALONE, NULL, "", NULL));
    BF_TRY(bf_crew_status(e->crew, err));
    BF_TRY(bf_kernel_open(e->study->model, &e->kernel, err));
    start_mpi();
    BF_TRY(bf_petsc_start((bf_names){0}, err));
    return start_worker(e, err);
}

bf_status bf_ensemble_open(const char *study, bf_ensemble **out, bf_error *err)
{
    opening o = {.name = study};
    const bf_status status = bf_memory_guard(open_ensemble, &o, err);
    bf_arena_free(&o.sources.arena);
    if (status) bf_ensemble_free(o.ensemble);
    *out = status ? NULL : o.ensemble;
    return status;
}

void bf_ensemble_free(bf_ensemble *e)
{
    if (!e) return;
    bf_worker_free(e->worker);
    bf_crew_free(e->crew);
    bf_kernel_close(&e->kernel);
    bf_dataset_free(&e->header);
    bf_study_free(e->study);
    free(e->results.columns[0]);
    free(e);
}

int64_t bf_ensemble_members(const bf_ensemble *e)
{
    return e->study->members;
}

int bf_ensemble_states(const bf_ensemble *e)
{
    return e->study->model->states;
}

const char *bf_ensemble_state_name(const bf_ensemble *e, int state)
{
    return state >= 0 && state < bf_ensemble_states(e) ? bf_state_names(e->study->model).items[state] : NULL;
}

static void forget_results(bf_ensemble *e)
{
    free(e->results.columns[0]);
    e->results = (bf_block){0};
}

typedef struct {
    bf_ensemble *ensemble;
    bf_range members;
} running;

static bf_status run_members(void *context, bf_error *err)
{
    const running *r = context;
    bf_ensemble *e = r->ensemble;
    if (!e->worker) BF_TRY(start_worker(e, err));
    e->results =
        bf_block_at(&e->layout, r->members, BF_NEW(char, bf_layout_block_bytes(&e->layout, r->members)));
    return bf_worker_run(e->worker, r->members, err);
}

bf_status bf_ensemble_run(bf_ensemble *e, int64_t first, int64_t count, bf_error *err)
{
    if (first < 0 || count < 1 || count > e->study->members - first)
        return bf_fail_at(err, BF_NOWHERE, "the study's members are 0 to %lld",
                          (long long)e->study->members - 1);
    forget_results(e);
    const bf_status status = bf_memory_guard(run_members, &(running){e, {first, count}}, err);
    if (!status) return BF_OK;
    bf_worker_free(e->worker);
    e->worker = NULL;
    forget_results(e);
    return status;
}

double bf_ensemble_value(const bf_ensemble *e, const char *variable, int64_t member, int entry)
{
    const bf_variable *named = bf_variable_find(variable);
    const int c = named ? bf_layout_find(&e->layout, bf_var_of(named)) : -1;
    if (c < 0 || c >= e->layout.carried || member < e->results.members.first ||
        member >= bf_range_end(e->results.members))
        return NAN;
    const bf_column *column = &e->layout.columns[c];
    if (column->scope == BF_PER_KEPT || entry < 0 || entry >= column->width) return NAN;
    return bf_value_at(column->variable->type,
                       bf_block_row(&e->results, c,
                                    column->scope == BF_PER_MEMBER ? member : member / e->study->starts.rows),
                       entry);
}

void bf_shutdown(void)
{
    bf_petsc_stop();
    bf_mpi_stop();
}
