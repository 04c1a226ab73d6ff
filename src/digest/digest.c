#include "digest/digest.h"

#include "base/system.h"
#include "digest/parts.h"

struct bf_digest {
    const bf_layout *layout;
    bf_dataset *dataset;
    bf_file *file;
    bf_tally *tally;
    bf_claims claims;
    bf_basins *basins; /* these two only if complete */
    bf_outputs outputs;
    double analysis_time;
};

bf_digest *bf_digest_create(const bf_layout *layout, bf_dataset *dataset, bf_file *file, bool complete)
{
    bf_digest *digest = BF_NEW(bf_digest, 1);
    *digest =
        (bf_digest){.layout = layout, .dataset = dataset, .file = file, .tally = bf_tally_create(layout)};
    bf_claims_create(&digest->claims, layout);
    if (!complete) return digest;
    digest->basins = bf_basins_create(layout, dataset, file);
    bf_outputs_create(&digest->outputs, layout, layout->study->outputs, layout->study->output_count);
    return digest;
}

static bf_status analyse(bf_digest *digest, const bf_block *block, bf_error *err)
{
    const bf_range samples = bf_layout_rows(digest->layout, BF_PER_SAMPLE, block->members);
    const double began = bf_seconds();
    double *rows = BF_NEW(double, samples.count * digest->outputs.count);
    const bf_range completed = bf_outputs_add(&digest->outputs, block, rows);
    bf_status status = bf_basins_add(digest->basins, block, err);
    digest->analysis_time += bf_seconds() - began;
    if (!status && digest->file)
        status = bf_file_write(digest->file, &bf_variables[BF_VAR_OUTPUT_VALUE], completed, rows, err);
    free(rows);
    return status;
}

bf_status bf_digest_add(bf_digest *digest, const bf_block *block, bf_error *err)
{
    const bf_layout *layout = digest->layout;
    for (int c = 0; digest->file && c < layout->carried; c++) {
        const bf_range rows = bf_layout_rows(layout, layout->columns[c].scope, block->members);
        BF_TRY(bf_file_write(digest->file, layout->columns[c].variable, rows, block->columns[c], err));
    }
    const double began = bf_seconds();
    bf_tally_add(digest->tally, block);
    bf_claims_add(&digest->claims, block, digest->dataset);
    digest->analysis_time += bf_seconds() - began;
    return digest->basins ? analyse(digest, block, err) : BF_OK;
}

void bf_digest_finish(bf_digest *digest, int64_t members)
{
    const double began = bf_seconds();
    bf_tally_finish(digest->tally, members, digest->dataset);
    if (digest->basins) {
        bf_track_attractors(digest->layout->study, digest->dataset);
        bf_compute_indices(digest->layout->study, &digest->outputs, digest->dataset);
    }
    digest->analysis_time += bf_seconds() - began;
}

double bf_digest_analysis_time(const bf_digest *digest)
{
    return digest->analysis_time;
}

void bf_digest_free(bf_digest *digest)
{
    if (!digest) return;
    bf_tally_free(digest->tally);
    bf_evaluator_free(&digest->claims.evaluator);
    bf_basins_free(digest->basins);
    bf_outputs_free(&digest->outputs);
    free(digest);
}
