#include "integrate/lanes.h"

#include "integrate/scheme.h"

#include <petsc/private/tsimpl.h>

/* Subnormal numbers, which every dying species passes through, can be a hundred times slower. So the lanes
 * run with the bits FLUSH_TO_ZERO set in the processor's mode. */
#ifdef __x86_64__
#include <xmmintrin.h>
enum { FLUSH_TO_ZERO = 0x8040 };
#else
enum { FLUSH_TO_ZERO = 1 << 24 };
#endif

static unsigned long get_mode(void)
{
    unsigned long mode = 0;
#ifdef __x86_64__
    mode |= _mm_getcsr();
#elif defined(__aarch64__)
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
#endif
    return mode;
}

static void set_mode(unsigned long mode)
{
#ifdef __x86_64__
    _mm_setcsr((unsigned)mode);
#elif defined(__aarch64__)
    __asm__ volatile("msr fpcr, %0" : : "r"(mode) : "memory");
#else
    (void)mode;
#endif
}

/* Legs that share a sweep pay for the one with most shadows, so they queue by that number:
 * 1, 2, 3, 4, then up to 8, 16 and so on. The first queue is for legs that measure nothing. Each scheme has
 * its own set of queues. */
enum { EXACT_SIZES = 4 };
enum { SWEEPS_A_SLICE = 512, LONGEST_WAIT = 64 /* slices */ };

typedef struct {
    bf_queue legs;
    char *workspace;
    int waited;
} queue_data;

typedef struct {
    const bf_compiled_model *code;
    struct bf_tape *tape;
    int capacity, pending;
    bf_leg **finished;
    int *finished_count;
    int sizes, queue_count;
    queue_data *queues; /* by scheme, then size */
} lanes_data;

/* The place among a scheme's queues of a measuring leg, and the copies that this queue has room for. */
static int size_for(int copies, int *room)
{
    *room = copies;
    if (copies <= EXACT_SIZES) return copies;
    int size = EXACT_SIZES + 1;
    for (*room = 2 * EXACT_SIZES; *room < copies; *room *= 2) size++;
    return size;
}

PetscErrorCode bf_lanes_add(TS ts, bf_leg *leg)
{
    lanes_data *data = ts->data;
    int room = 1;
    const int size = leg->integrals || leg->copies > 1 ? size_for(leg->copies, &room) : 0;

    PetscFunctionBeginUser;
    PetscCheck(size < data->sizes, PETSC_COMM_SELF, PETSC_ERR_PLIB, "no queue takes a leg of %d copies",
               leg->copies);
    queue_data *queue = &data->queues[(int)leg->scheme * data->sizes + size];
    if (!queue->legs.waiting) {
        queue->legs = (bf_queue){.copies = room, .integrals = size > 0, .scheme = leg->scheme};
        if (!queue->workspace)
            PetscCall(PetscCalloc1(data->code->workspace_size(data->tape, room) + 64, &queue->workspace));
        PetscCall(PetscCalloc1(data->capacity, &queue->legs.waiting));
    }
    queue->legs.waiting[queue->legs.waiting_count++] = leg;
    data->pending++;
    PetscFunctionReturn(PETSC_SUCCESS);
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
    bf_queue *queue = &data->queues[index].legs;
    char *workspace = data->queues[index].workspace;
    queue->finished = data->finished + *data->finished_count;
    queue->finished_count = 0;
    const unsigned long mode = get_mode();
    set_mode(mode | FLUSH_TO_ZERO);
    const long long end = queue->sweeps + SWEEPS_A_SLICE / queue->copies + 1;
    do
        data->code->advance(data->tape, workspace + (64 - (uintptr_t)workspace % 64), queue,
                            (int)(end - queue->sweeps));
    while (drain && load_of(queue) && queue->sweeps < end);
    set_mode(mode);
    *data->finished_count += queue->finished_count;
    data->pending -= queue->finished_count;
}

/* Queues that cannot fill the lanes wait for company, unless none can, or they have waited long. */
static PetscErrorCode lanes_step(TS ts)
{
    lanes_data *data = ts->data;
    bool any_full = false;

    PetscFunctionBeginUser;
    for (int q = 0; q < data->queue_count; q++)
        any_full = any_full || load_of(&data->queues[q].legs) >= data->code->lanes;
    for (int q = 0; q < data->queue_count; q++) {
        const int load = load_of(&data->queues[q].legs);
        const bool waits = any_full && load < data->code->lanes;
        if (load == 0 || (waits && ++data->queues[q].waited < LONGEST_WAIT)) continue;
        data->queues[q].waited = 0;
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
    for (int q = 0; q < data->queue_count; q++) {
        const bf_queue *queue = &data->queues[q].legs;
        if (queue->sweeps)
            PetscCall(PetscViewerASCIIPrintf(
                viewer, "  %lld %ssteps of all lanes with %d shadows%s, %.0f%% busy\n", queue->sweeps,
                bf_schemes[queue->scheme].implicit ? "implicit " : "", queue->copies - 1,
                queue->integrals ? ", measuring" : "",
                100.0 * (double)queue->steps / (double)queue->sweeps / data->code->lanes));
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode lanes_destroy(TS ts)
{
    lanes_data *data = ts->data;

    PetscFunctionBeginUser;
    for (int q = 0; q < data->queue_count; q++) {
        PetscCall(PetscFree(data->queues[q].legs.waiting));
        PetscCall(PetscFree(data->queues[q].workspace));
    }
    PetscCall(PetscFree(data->queues));
    PetscCall(PetscFree(ts->data));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode lanes_create(TS ts)
{
    lanes_data *data;

    PetscFunctionBeginUser;
    PetscCall(PetscNew(&data));
    ts->data = data;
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

PetscErrorCode bf_lanes_set_model(TS ts, const bf_kernel *kernel, int capacity, bf_leg **finished, int *count)
{
    lanes_data *data = ts->data;

    PetscFunctionBeginUser;
    int room;
    data->sizes = size_for(kernel->field.n + 1, &room) + 1;
    PetscCall(PetscCalloc1(BF_SCHEMES * data->sizes, &data->queues));
    data->queue_count = BF_SCHEMES * data->sizes;
    data->code = kernel->code;
    data->tape = kernel->tape;
    data->capacity = capacity;
    data->finished = finished;
    data->finished_count = count;
    PetscFunctionReturn(PETSC_SUCCESS);
}
