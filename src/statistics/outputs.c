/* Each output's mean over the starts of each sample. */
#include "statistics/evaluator.h"
#include "statistics/indices.h"
#include "statistics/topic.h"

/* The first part says how much the solver's tolerance moves each output. The others hold the values. */
enum { NOISE, SERIES };
enum { NOISE_SAMPLES = 101, ERROR_IN_TOLERANCES = 30 };

static int64_t parts(const bf_survey *s)
{
    return s->study->output_count ? SERIES + s->study->output_count : 0;
}

typedef struct {
    const bf_survey *survey;
    bf_evaluator evaluator;
    bf_range samples;
    double *sums, *noise; /* sums[output*samples.count + sample] */
} summer;

static void *begin(const bf_survey *s, int64_t tile, bf_arena *arena)
{
    const int count = s->study->output_count;
    const bf_range samples = bf_tile_samples(&s->tiles, tile);
    summer *t = BF_TAKE(arena, summer, 1);
    *t = (summer){s, bf_evaluator_of_outputs(s->layout, arena), samples,
                  BF_TAKE(arena, double, count *samples.count), BF_TAKE(arena, double, count)};
    bf_fill(t->noise, NAN, count);
    return t;
}

/* The least change that an error makes in an output, over the first samples: a threshold that one member
 * happens to cross is no noise. */
static void measure_noise(summer *t, const bf_block *block, int64_t member)
{
    const bf_study *study = t->survey->study;
    double sharp[study->output_count];
    for (int o = 0; o < study->output_count; o++) sharp[o] = t->evaluator.values[study->outputs[o].node];
    bf_evaluator_run(&t->evaluator, block, member, ERROR_IN_TOLERANCES * study->rules.rtol);
    for (int o = 0; o < study->output_count; o++) {
        const double change = fabs(t->evaluator.values[study->outputs[o].node] - sharp[o]);
        if (isfinite(change)) t->noise[o] = fmin(t->noise[o], change);
    }
}

static void add(void *sums, const bf_block *block)
{
    summer *t = sums;
    const bf_study *study = t->survey->study;
    int64_t sample = block->members.first / study->starts.rows,
            start = block->members.first % study->starts.rows;
    for (int64_t member = block->members.first; member < bf_range_end(block->members); member++) {
        bf_evaluator_run(&t->evaluator, block, member, 0);
        for (int o = 0; o < study->output_count; o++)
            t->sums[o * t->samples.count + sample - t->samples.first] +=
                t->evaluator.values[study->outputs[o].node];
        if (start == 0 && sample < NOISE_SAMPLES) measure_noise(t, block, member);
        if (++start == study->starts.rows) start = 0, sample++;
    }
}

/* A tile that is only a piece of its sample leaves sums, and any other means. */
static void end(void *sums, bf_record *record)
{
    const summer *t = sums;
    const int count = t->survey->study->output_count;
    const bf_tiles *tiles = &t->survey->tiles;
    for (int64_t k = 0; tiles->pieces == 1 && k < count * t->samples.count; k++)
        t->sums[k] /= (double)tiles->starts;
    bf_record_add(record, t->noise, (size_t)count * sizeof *t->noise);
    for (int o = 0; o < count; o++)
        bf_output_values_add(record, t->sums + o * t->samples.count, t->samples.count);
}

typedef struct {
    const bf_survey *survey;
    bf_output_values recorded;
} finished;

static void join_pieces(void *context, int64_t sample, bf_record *record)
{
    const finished *f = context;
    const bf_tiles *tiles = &f->survey->tiles;
    const bf_output_values by_tile = {f->recorded.first, {{0, bf_tile_count(tiles)}, 1}};
    double *sums = BF_TAKE(&record->arena, double, tiles->pieces);
    for (int o = 0; o < f->survey->study->output_count; o++) {
        double sum = 0;
        bf_output_values_read(&by_tile, o, (bf_range){sample * tiles->pieces, tiles->pieces}, sums);
        for (int64_t k = 0; k < tiles->pieces; k++) sum += sums[k];
        bf_output_values_add(record, &(double){sum / (double)tiles->starts}, 1);
    }
}

static void keep_least(const void *context, bf_text *sum, const bf_text *next)
{
    double *least = (double *)sum->data;
    (void)context;
    for (size_t k = 0; k < sum->length / sizeof *least; k++)
        least[k] = fmin(least[k], ((double *)next->data)[k]);
}

static void *finish(bf_survey *s, bf_part first)
{
    finished *f = BF_TAKE(&s->arena, finished, 1);
    *f = (finished){s, {bf_part_after(first, SERIES), s->tiles.batches}};
    if (s->tiles.pieces > 1)
        f->recorded.first = (bf_part){
            bf_crew_run(s->crew,
                        (bf_plan){.tasks = s->study->samples.rows, .run = join_pieces, .context = f}),
            0};
    if (bf_indices_obstacle(&s->study->samples)) return f;
    const bf_part noise = bf_crew_fold(s->crew, bf_part_after(first, NOISE), 1, keep_least, NULL);
    bf_indices_compute(s->crew, s->study, &f->recorded, noise, s->dataset);
    return f;
}

static void write_rows(const void *context, int64_t tile, bf_draft *draft, bf_arena *arena)
{
    const finished *f = context;
    const bf_range samples = bf_tile_samples(&f->survey->tiles, tile);
    const int count = f->survey->study->output_count;
    if (tile % f->survey->tiles.pieces || !bf_draft_has(draft, BF_VAR_OUTPUT_VALUE)) return;
    double *column = BF_TAKE(arena, double, samples.count),
           *rows = BF_TAKE(arena, double, count *samples.count);
    for (int o = 0; o < count; o++) {
        bf_output_values_read(&f->recorded, o, samples, column);
        for (int64_t k = 0; k < samples.count; k++) rows[k * count + o] = column[k];
    }
    bf_draft_write(draft, BF_VAR_OUTPUT_VALUE, samples, rows);
}

const bf_topic bf_outputs_topic = {parts, begin, add, end, finish, write_rows};
