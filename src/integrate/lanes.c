#include "integrate/lanes.h"

#include "integrate/scheme.h"

#include <petsc/private/tsimpl.h>

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

/* Legs that share a sweep pay for the one with most shadows, so they queue by that number:
 * 1, 2, 3, 4, then up to 8, 16 and so on. The first queue is for legs that measure nothing. Each scheme has
 * its own set of queues. */
enum { SIZES = 12, QUEUES = BF_SCHEMES * SIZES, SWEEPS_A_SLICE = 512, LONGEST_WAIT = 64 /* slices */ };

typedef struct {
    const bf_compiled_model *code;
    int capacity, pending;
    bf_leg **finished;
    int *finished_count;
    bf_queue queues[QUEUES];
    void *workspaces[QUEUES];
    int waited[QUEUES];
} lanes_data;

static int size_for(const bf_leg *leg, int *copies)
{
    *copies = leg->copies;
    if (leg->copies <= 4) return leg->integrals || leg->copies > 1 ? leg->copies : 0;
    int index = 5;
    for (*copies = 8; *copies < leg->copies; *copies *= 2) index++;
    return index;
}

void bf_lanes_add(TS ts, bf_leg *leg)
{
    lanes_data *data = ts->data;
    int copies;
    const int size = size_for(leg, &copies), index = (int)leg->scheme * SIZES + size;
    bf_queue *queue = &data->queues[index];
    if (!queue->waiting) {
        *queue = (bf_queue){.waiting = BF_NEW(bf_leg *, data->capacity),
                            .copies = copies,
                            .integrals = size > 0,
                            .scheme = leg->scheme};
        data->workspaces[index] = BF_NEW(char, data->code->workspace_size(copies) + 64);
    }
    queue->waiting[queue->waiting_count++] = leg;
    data->pending++;
}

int bf_lanes_pending(TS ts)
{
    return ((const lanes_data *)ts->data)->pending;
}

static int load_of(const bf_queue *queue)
{
    return queue->waiting_count + queue->running;
}

/* Until a lane stays free, or with `drain` until all do. */
static void advance_queue(lanes_data *data, int index, bool drain)
{
    bf_queue *queue = &data->queues[index];
    char *workspace = data->workspaces[index];
    queue->finished = data->finished + *data->finished_count;
    queue->finished_count = 0;
#ifdef __x86_64__
    /* Subnormal numbers, which every dying species passes through, are a hundred times slower. */
    const unsigned mode = _mm_getcsr();
    _mm_setcsr(mode | 0x8040);
#endif
    const long long end = queue->sweeps + SWEEPS_A_SLICE / queue->copies + 1;
    do data->code->advance(workspace + (64 - (uintptr_t)workspace % 64), queue, (int)(end - queue->sweeps));
    while (drain && load_of(queue) && queue->sweeps < end);
#ifdef __x86_64__
    _mm_setcsr(mode);
#endif
    *data->finished_count += queue->finished_count;
    data->pending -= queue->finished_count;
}

/* Queues that cannot fill the lanes wait for company, unless none can, or they have waited long. */
static PetscErrorCode lanes_step(TS ts)
{
    lanes_data *data = ts->data;
    bool any_full = false;

    PetscFunctionBeginUser;
    for (int q = 0; q < QUEUES; q++) any_full = any_full || load_of(&data->queues[q]) >= data->code->lanes;
    for (int q = 0; q < QUEUES; q++) {
        const int load = load_of(&data->queues[q]);
        const bool waits = any_full && load < data->code->lanes;
        if (load == 0 || (waits && ++data->waited[q] < LONGEST_WAIT)) continue;
        data->waited[q] = 0;
        advance_queue(data, q, waits);
    }
    ts->ptime += ts->time_step;
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode lanes_view(TS ts, PetscViewer viewer)
{
    const lanes_data *data = ts->data;
    PetscBool ascii;

    PetscFunctionBeginUser;
    PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
    if (!ascii || !data->code) PetscFunctionReturn(PETSC_SUCCESS);
    char names[256] = "";
    for (int scheme = 0; scheme < BF_SCHEMES; scheme++) {
        if (scheme) PetscCall(PetscStrlcat(names, " and ", sizeof names));
        PetscCall(PetscStrlcat(names, bf_schemes[scheme].name, sizeof names));
    }
    PetscCall(PetscViewerASCIIPrintf(viewer, "  %s in %d lanes, over a block of %d members\n", names,
                                     data->code->lanes, data->capacity));
    BF_EACH (const bf_queue, queue, data->queues, QUEUES)
        if (queue->sweeps)
            PetscCall(PetscViewerASCIIPrintf(viewer, "  %lld %ssteps of all lanes with %d shadows%s\n",
                                             queue->sweeps,
                                             bf_schemes[queue->scheme].implicit ? "implicit " : "",
                                             queue->copies - 1, queue->integrals ? ", measuring" : ""));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode lanes_destroy(TS ts)
{
    lanes_data *data = ts->data;

    PetscFunctionBeginUser;
    for (int q = 0; q < QUEUES; q++) {
        free(data->queues[q].waiting);
        free(data->workspaces[q]);
    }
    free(data);
    ts->data = NULL;
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode lanes_create(TS ts)
{
    PetscFunctionBeginUser;
    ts->data = BF_NEW(lanes_data, 1);
    ts->ops->step = lanes_step;
    ts->ops->view = lanes_view;
    ts->ops->destroy = lanes_destroy;
    ts->default_adapt_type = TSADAPTNONE;
    ts->usessnes = PETSC_FALSE;
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode bf_lanes_register(void)
{
    return TSRegister(TSLANES, lanes_create);
}

PetscErrorCode bf_lanes_set_model(TS ts, const bf_compiled_model *code, int capacity, bf_leg **finished,
                                  int *count)
{
    lanes_data *data = ts->data;

    PetscFunctionBeginUser;
    data->code = code;
    data->capacity = capacity;
    data->finished = finished;
    data->finished_count = count;
    PetscFunctionReturn(PETSC_SUCCESS);
}
