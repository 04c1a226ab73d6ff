#include "ensemble/supply.h"

#include "base/system.h"
#include "ensemble/dealing.h"

/* The members of a correlated design are wrong if its strata could not be read. */
static bf_status take_block(void *context, const bf_block *block, bf_error *err)
{
    bf_supply *s = context;
    BF_TRY(bf_crew_status(s->crew, err));
    bf_entries_append(&s->writer, block);
    return BF_OK;
}

static bf_status flush_blocks(void *context, bf_error *err)
{
    return bf_entries_flush(&((bf_supply *)context)->writer, err);
}

static bf_status start_worker(bf_supply *s, bf_error *err)
{
    return s->worker ? BF_OK
                     : bf_worker_create(&s->layout, s->kernel, (bf_block_sink){take_block, flush_blocks, s},
                                        &s->worker, err);
}

bf_status bf_supply_open(bf_supply *s, bf_assembly *assembly, const bf_kernel *kernel, bf_error *err)
{
    const bf_study *study = assembly->layout->study;
    *s = (bf_supply){assembly, kernel, *assembly->layout,
                     .writer = bf_entry_writer_make(assembly->journal->folder, study)};
    if (bf_study_refined_grid(study)) s->layout.picks = &s->picks;
    return start_worker(s, err);
}

void bf_supply_close(bf_supply *s)
{
    bf_worker_free(s->worker);
    bf_locator_free(s->locator);
}

void bf_supply_survey(bf_supply *s, bool verify)
{
    const bf_assembly *a = s->assembly;
    const double began = bf_seconds();
    bf_locator_free(s->locator);
    s->locator = bf_locator_create(a->job->team, a->journal->folder, &s->layout, verify);
    a->report->shared += bf_seconds() - began;
}

/* Rank 0's deal gets what the journal lacks. */
static bf_deal deal_for(bf_supply *s, bf_range members)
{
    bf_assembly *a = s->assembly;
    const double began = bf_seconds();
    bf_deal deal = {
        .total = members.count, .done = members.count, .ranks = a->job->team.size, .stop = &a->stop};
    bf_locator_update(s->locator);
    deal.missing = bf_locator_missing(s->locator, members, &deal.ranges);
    for (int64_t k = 0; k < deal.ranges; k++) deal.done -= deal.missing[k].count;
    a->report->shared += bf_seconds() - began;
    return deal;
}

int64_t bf_supply_count(bf_supply *s, bf_range members)
{
    const bf_deal deal = deal_for(s, members);
    free(deal.missing);
    return deal.done;
}

static void compute(bf_supply *s, bf_deal *deal)
{
    bf_job_report *report = s->assembly->report;
    const bool master = bf_crew_leads(s->crew);
    const double began = bf_seconds(), written_before = s->writer.seconds;
    const int64_t done_before = deal->done;
    bf_error err;
    bf_crew_fail(s->crew, start_worker(s, &err), &err);
    if (bf_crew_agree(s->crew, NULL)) return;
    bf_crew_fail(s->crew, master ? bf_deal_blocks(deal, s->worker, &err) : bf_take_blocks(s->worker, &err),
                 &err);
    if (!bf_crew_agree(s->crew, NULL) && master && deal->done < deal->total) {
        bf_error_set(&err, BF_NOWHERE,
                     "stopped by %s with %lld of %lld members done; repeat the command to continue",
                     deal->stopped_by, (long long)deal->done, (long long)deal->total);
        bf_crew_fail(s->crew, BF_STOPPED, &err);
    }
    report->computed += deal->done - done_before;
    report->blocks += deal->blocks;
    report->dealing += deal->seconds;
    report->computing += bf_seconds() - began - deal->seconds - (s->writer.seconds - written_before);
    report->shared += bf_seconds() - began - deal->seconds;
}

void bf_supply_complete(bf_supply *s, bf_range members)
{
    if (bf_crew_agree(s->crew, NULL)) return;
    bf_deal deal = deal_for(s, members);
    bf_error err;
    if (!bf_team_least(s->assembly->job->team, !deal.ranges)) {
        compute(s, &deal);
        if (!bf_crew_agree(s->crew, NULL) && bf_supply_count(s, members) < members.count)
            bf_crew_fail(
                s->crew,
                bf_fail(&err,
                        "%s lacks blocks that other ranks wrote; the result must be on a file system "
                        "that all nodes share",
                        s->writer.folder),
                &err);
    }
    free(deal.missing);
}

void bf_supply_finish(bf_supply *s)
{
    bf_job_report *report = s->assembly->report;
    const double began = bf_seconds();
    bf_error err;
    bf_crew_fail(s->crew, bf_entries_finish(&s->writer, &err), &err);
    bf_worker_free(s->worker);
    s->worker = NULL;
    bf_crew_agree(s->crew, NULL);
    report->journal = s->writer.seconds;
    report->shared += bf_seconds() - began;
}
