#include "ensemble/forecast.h"

#include "ensemble/refine/filling.h"
#include "store/draft.h"

#include <sys/resource.h>

/* From the `scaling` benchmark: a rank's time to write a byte and read it back, and what no number of ranks
 * shortens. */
static const double seconds_a_byte = 1.3e-9, lone_start_seconds = 0.2, launch_seconds = 1;
/* From the `forecast` benchmark: what a run takes for its members, as a multiple of what the pilot did. */
static const double beyond_the_pilot = 1.1;
/* Descriptions in the file, and what NetCDF and HDF5 take to write them. */
static const double header_bytes = 6e4, netcdf_memory = 8e6;
/* A journal has about this many entries for a second's work, and each is padded by half a word a column. */
static const double entries_a_second = 100;

/* Every rank holds the mesh of a refined grid. */
static const double memory_a_pick = 70;

static double source_bytes(const bf_study *study)
{
    double bytes = 0;
    BF_EACH (const bf_source, part, study->sources.parts, BF_SOURCE_KINDS)
        bytes += part->text ? (double)strlen(part->text) : 0;
    return bytes;
}

bf_forecast bf_forecast_of(const bf_layout *layout, const bf_pilot *pilot)
{
    const bf_study *study = layout->study;
    const bf_range all = {0, study->members};
    const bf_statistics_costs statistics = bf_statistics_costs_of(layout, pilot->traits);
    const bool refined = bf_study_refined_grid(study);
    const double run = refined ? bf_refinement_forecast(study) : (double)all.count,
                 computing = beyond_the_pilot * pilot->seconds_each * run,
                 blocks = (double)bf_layout_block_bytes(layout, all) * run / (double)all.count,
                 entries = bf_min(run, entries_a_second * computing),
                 journal = blocks + entries * (double)(sizeof(bf_entry_head) + 4 * (size_t)layout->carried) +
                           statistics.record_bytes;
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);

    bf_forecast f = {.file = bf_layout_stored_bytes(layout) + statistics.file_bytes + header_bytes +
                             source_bytes(study)};
    f.peak_disk = f.file + journal + source_bytes(study);
    f.memory = 1024. * (double)usage.ru_maxrss + 4 * bf_min(blocks, BF_BLOCK_BYTES) +
               bf_draft_memory(layout, all) + statistics.memory_bytes +
               (refined ? memory_a_pick * run + bf_min(blocks, BF_BYTES_OF_PICKS) : 0);
    f.first_memory = f.memory + netcdf_memory + 3 * source_bytes(study);
    const double work = computing + statistics.seconds + seconds_a_byte * f.peak_disk,
                 /* The blocks are written once and read twice, and the records once each. */
        unshared =
            launch_seconds + pilot->tail_seconds + (f.peak_disk + journal + blocks) / BF_ASSUMED_BANDWIDTH;
    f.seconds = lone_start_seconds + work + pilot->tail_seconds;
    f.ranks = (int64_t)bf_max(1, work / unshared * (1 / BF_WANTED_EFFICIENCY - 1));
    f.seconds_on_ranks = f.ranks > 1 ? work / (double)f.ranks + unshared : f.seconds;
    return f;
}
