#include "ensemble/first_pass.h"

#include "analysis/attractors.h"
#include "ensemble/spread.h"
#include "verdict/detect/trap.h"

/* A map of fewer starts would not repay the runs. An orbit that takes more steps has little to gain. */
enum { LEAST_STARTS = 4096, RUNS = 32, MOST_STEPS = 400 };

struct bf_first_pass {
    bf_first_pass *older;
    const bf_field *field;
    bf_linear *linear;
    int64_t sample;
    bf_rules rules;
    bf_trap traps[RUNS]; /* by run, until all have ended */
    int count, running, borrowers;
};

bool bf_first_pass_is_due(const bf_study *study)
{
    return study->starts.method == BF_GRID && study->starts.rows >= LEAST_STARTS && study->rules.stop_early &&
           bf_is_plain_flow(study->model) && !study->model->has_ratios;
}

/* The first run to find an equilibrium describes it, whichever ended first. */
static void keep_distinct(bf_first_pass *pass)
{
    for (bf_trap *trap = pass->traps; trap < pass->traps + RUNS; trap++) {
        bf_trap found = *trap;
        *trap = (bf_trap){0};
        bool fresh = found.roles;
        for (int k = 0; fresh && k < pass->count; k++)
            fresh = !bf_same_attractor(pass->field->model, &pass->traps[k].attractor, &found.attractor);
        if (fresh)
            pass->traps[pass->count++] = found;
        else
            bf_trap_free(&found);
    }
}

static void receive(const bf_task *task, const bf_outcome *outcome)
{
    bf_first_pass *pass = task->owner;
    bf_trap *trap = &pass->traps[task->index];
    if (!bf_trap_create(trap, pass->field, task->inputs, outcome, pass->linear)) bf_trap_free(trap);
    if (--pass->running == 0) keep_distinct(pass);
}

static void drop(bf_first_pass **link)
{
    bf_first_pass *pass = *link;
    *link = pass->older;
    for (int k = 0; k < RUNS; k++) bf_trap_free(&pass->traps[k]);
    free(pass);
}

void bf_first_pass_begin(bf_first_pass **passes, const bf_study *study, int64_t sample, const bf_field *field,
                         bf_pool *pool)
{
    for (bf_first_pass **link = passes; *link;)
        if ((*link)->borrowers || (*link)->running)
            link = &(*link)->older;
        else
            drop(link);
    bf_first_pass *pass = BF_NEW(bf_first_pass, 1);
    *pass = (bf_first_pass){*passes, field, bf_pool_linear(pool), sample, study->rules, .running = RUNS};
    *passes = pass;
    pass->rules.max_steps = MOST_STEPS;
    pass->rules.log_threshold = NULL;
    pass->rules.remove = false;
    double inputs[bf_input_names(study->model).count];
    bf_study_sample(study, sample, inputs);
    for (int k = 0; k < RUNS; k++) {
        bf_study_start(study, bf_spread(k, BF_GOLDEN_STEP, 1, study->starts.rows).first, inputs);
        bf_pool_add(pool, &(bf_task){inputs, &pass->rules, .deliver = receive, .owner = pass, .index = k});
    }
}

bool bf_first_pass_is_of(const bf_first_pass *pass, int64_t sample)
{
    return pass && pass->sample == sample;
}

bool bf_first_pass_is_running(const bf_first_pass *pass)
{
    return pass->running > 0;
}

void bf_first_pass_lend(bf_first_pass *pass, bf_task *task)
{
    task->traps = pass->traps;
    task->trap_count = pass->count;
    pass->borrowers++;
}

void bf_first_pass_take_back(bf_first_pass *passes, const bf_task *task)
{
    while (passes->traps != task->traps) passes = passes->older;
    passes->borrowers--;
}

void bf_first_pass_free(bf_first_pass *passes)
{
    while (passes) drop(&passes);
}
