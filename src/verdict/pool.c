#include "verdict/pool.h"

#include "integrate/integrator.h"
#include "verdict/judge.h"

struct bf_pool {
    const bf_kernel *kernel;
    bf_integrator *integrator;
    bf_linear *linear; /* members take turns with it */
    int capacity, inputs;
    double *block;
    bf_member *members, **idle;
    bf_member **refused; /* those that cannot start; the next step delivers them */
    int refused_count;
    int idle_count, made; /* members are made when first needed */
    bf_task *backlog;     /* each owns its inputs */
    int backlog_count;
};

static int block_width(const bf_pool *pool)
{
    return (pool->kernel->field.n + 1) * pool->kernel->field.n;
}

bf_status bf_pool_create(const bf_kernel *kernel, bf_pool **out, bf_error *err)
{
    bf_pool *pool = *out = BF_NEW(bf_pool, 1);
    /* Enough to fill each kind of leg's queue; more only spill the cache. Wide members would have their
     * arrays made anew at each turn. */
    const int capacity = kernel->tape ? 1 : 6 * kernel->code->lanes;
    pool->kernel = kernel;
    pool->linear = bf_linear_create(kernel->field.n);
    pool->inputs = bf_input_names(kernel->field.model).count;
    pool->block = BF_NEW(double, capacity *block_width(pool));
    pool->members = BF_NEW(bf_member, capacity);
    pool->idle = BF_NEW(bf_member *, capacity);
    pool->refused = BF_NEW(bf_member *, capacity);
    BF_TRY(bf_integrator_create(kernel, capacity, pool->block, capacity * block_width(pool),
                                &pool->integrator, err));
    pool->capacity = bf_integrator_has_lanes(pool->integrator) ? capacity : 1;
    return BF_OK;
}

void bf_pool_free(bf_pool *pool)
{
    if (!pool) return;
    bf_integrator_free(pool->integrator);
    for (int i = 0; i < pool->made; i++) bf_member_free(&pool->members[i]);
    for (int i = 0; i < pool->backlog_count; i++) free((double *)pool->backlog[i].inputs);
    bf_linear_free(pool->linear);
    free(pool->backlog);
    free(pool->members);
    free(pool->idle);
    free(pool->refused);
    free(pool->block);
    free(pool);
}

static bool has_room(const bf_pool *pool)
{
    return pool->idle_count > 0 || pool->made < pool->capacity;
}

static void launch(bf_pool *pool, const bf_task *task)
{
    bf_member *m = pool->idle_count ? pool->idle[--pool->idle_count] : &pool->members[pool->made];
    if (!m->orbit.field)
        bf_member_create(m, &pool->kernel->field, pool->block + pool->made++ * block_width(pool),
                         pool->linear);
    bf_member_assign(m, task);
    bf_judge_start(m);
    if (m->request.leg)
        bf_integrator_add(pool->integrator, m->request.leg);
    else
        pool->refused[pool->refused_count++] = m;
}

void bf_pool_add(bf_pool *pool, const bf_task *task)
{
    if (has_room(pool)) {
        launch(pool, task);
        return;
    }
    double *inputs = BF_NEW(double, pool->inputs);
    bf_copy(inputs, task->inputs, pool->inputs);
    bf_task *kept = BF_APPEND(pool->backlog, pool->backlog_count);
    *kept = *task;
    kept->inputs = inputs;
}

bool bf_pool_is_hungry(const bf_pool *pool)
{
    return has_room(pool) && !bf_integrator_is_backed_up(pool->integrator);
}

bool bf_pool_is_empty(const bf_pool *pool)
{
    return pool->idle_count == pool->made;
}

int bf_pool_appetite(const bf_pool *pool)
{
    return pool->capacity;
}

bf_linear *bf_pool_linear(const bf_pool *pool)
{
    return pool->linear;
}

static void retire(bf_pool *pool, bf_member *m)
{
    m->task.deliver(&m->task, &m->outcome);
    free(m->task.states);
    m->task.states = NULL;
    pool->idle[pool->idle_count++] = m;
    if (!pool->backlog_count) return;
    const bf_task task = pool->backlog[--pool->backlog_count];
    launch(pool, &task);
    free((double *)task.inputs);
}

bf_status bf_pool_step(bf_pool *pool, bf_error *err)
{
    bf_leg **finished;
    int count;
    while (pool->refused_count) retire(pool, pool->refused[--pool->refused_count]);
    BF_TRY(bf_integrator_step(pool->integrator, &finished, &count, err));
    for (int i = 0; i < count; i++) {
        bf_member *m = finished[i]->owner;
        bf_judge_resume(m);
        if (m->request.leg)
            bf_integrator_add(pool->integrator, m->request.leg);
        else
            retire(pool, m);
    }
    return BF_OK;
}

bf_status bf_pool_drain(bf_pool *pool, bf_error *err)
{
    while (!bf_pool_is_empty(pool)) BF_TRY(bf_pool_step(pool, err));
    return BF_OK;
}
