/* The queues of the lanes, around a stepper that only notes where each leg was queued. */
#include "unit.h"

#include "integrate/integrator.h"
#include "parallel/launcher.h"

enum { STATES = 2000, CAPACITY = 4 };

static size_t workspace_size(const void *tape, int copies)
{
    (void)tape;
    return (size_t)copies;
}

static void advance(void *tape, void *workspace, bf_queue *queue, int sweeps)
{
    (void)sweeps;
    memset(workspace, 0, workspace_size(tape, queue->copies));
    while (queue->waiting_count) {
        bf_leg *leg = queue->waiting[--queue->waiting_count];
        *(bf_queue *)leg->owner = *queue;
        queue->finished[queue->finished_count++] = leg;
    }
}

/* Copies to `queue` the queue in which the leg ran. */
static bf_status run_leg(int copies, bf_scheme scheme, bf_queue *queue, bf_error *err)
{
    static const bf_compiled_model code = {.lanes = 1, .workspace_size = workspace_size, .advance = advance};
    static const bf_kernel kernel = {.code = &code, .field = {.n = STATES}};
    bf_integrator *integrator;
    bf_leg leg = {.copies = copies, .scheme = scheme, .owner = queue}, **finished;
    double states[CAPACITY] = {0};
    int count;
    *queue = (bf_queue){0};
    bf_mpi_start();
    assert_int_equal(bf_petsc_start((bf_names){0}, err), BF_OK);
    assert_int_equal(bf_integrator_create(&kernel, CAPACITY, states, CAPACITY, &integrator, err), BF_OK);
    bf_integrator_add(integrator, &leg);
    const bf_status status = bf_integrator_step(integrator, &finished, &count, err);
    bf_integrator_free(integrator);
    return status;
}

TEST(test_a_leg_with_a_shadow_for_each_of_many_states_has_a_queue)
{
    static const int copies[] = {1, 2, 4, 5, 512, 513, 1025, STATES + 1};
    for (int scheme = 0; scheme < BF_SCHEMES; scheme++)
        for (int k = 0; k < BF_COUNT(copies); k++) {
            bf_queue queue;
            bf_error err;
            assert_int_equal(run_leg(copies[k], (bf_scheme)scheme, &queue, &err), BF_OK);
            assert_int_equal(queue.scheme, scheme);
            assert_in_range(queue.copies, copies[k], 2 * copies[k] - 1);
        }
}

TEST(test_a_leg_too_large_for_every_queue_is_refused)
{
    bf_queue queue;
    bf_error err;
    assert_int_equal(run_leg(2049, BF_RODAS5P, &queue, &err), BF_FAILURE);
    assert_non_null(strstr(err.message, "2049 copies"));
}

int test_lanes(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_leg_with_a_shadow_for_each_of_many_states_has_a_queue),
        cmocka_unit_test(test_a_leg_too_large_for_every_queue_is_refused),
    };
    return cmocka_run_group_tests_name("lanes", tests, NULL, NULL);
}
