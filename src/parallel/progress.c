#include "parallel/progress.h"

#include "base/numbers.h"
#include "base/system.h"

#include <stdio.h>
#include <unistd.h>

bf_phrase bf_duration(double seconds)
{
    bf_phrase phrase;
    const long long whole = (long long)bf_min(seconds, 1e15);
    const double days = seconds / 86400;
    if (seconds < 60)
        snprintf(phrase.text, sizeof phrase.text, "%.2g s", seconds);
    else if (seconds < 3600)
        snprintf(phrase.text, sizeof phrase.text, "%lld min %02lld s", whole / 60, whole % 60);
    else if (days < 3)
        snprintf(phrase.text, sizeof phrase.text, "%lld h %02lld min", whole / 3600, whole / 60 % 60);
    else
        snprintf(phrase.text, sizeof phrase.text, days < 1000 ? "%.0f days" : "%.0f years",
                 days < 1000 ? days : days / 365.25);
    return phrase;
}

bf_phrase bf_size(double bytes)
{
    static const char *const units[] = {"kB", "MB", "GB", "TB", "PB", "EB"};
    bf_phrase phrase;
    int unit = 0;
    for (bytes /= 1e3; bytes >= 999.5 && unit + 1 < BF_COUNT(units); bytes /= 1e3) unit++;
    snprintf(phrase.text, sizeof phrase.text, "%.*f %s", bytes < 9.95, bytes, units[unit]);
    return phrase;
}

/* Under mpirun our standard error is a pipe, and what matters is where mpirun's own goes. */
static bool reaches_terminal(void)
{
    char link[64], target[64] = "";
    if (isatty(STDERR_FILENO) || !getenv("OMPI_COMM_WORLD_RANK")) return isatty(STDERR_FILENO);
    snprintf(link, sizeof link, "/proc/%d/fd/2", (int)getppid());
    return readlink(link, target, sizeof target - 1) > 0 &&
           (bf_starts_with(target, "/dev/pts/") || bf_starts_with(target, "/dev/tty"));
}

void bf_progress_start(bf_progress *progress, const char *activity, int64_t total, int64_t done)
{
    *progress = (bf_progress){activity, total, done, bf_seconds(), 0, reaches_terminal(), false};
    progress->next = progress->began + (progress->terminal ? 0.3 : 5);
}

void bf_progress_update(bf_progress *p, int64_t done, double now)
{
    enum { WIDTH = 24 };
    if (now < p->next) return;
    /* A log gets a line each time the run is half as long again, and at least every ten minutes. */
    p->next = now + (p->terminal ? 0.2 : bf_min(bf_max((now - p->began) / 2, 10), 600));
    const double share = (double)done / (double)p->total,
                 rate = (double)(done - p->at_start) / (now - p->began);
    char bar[WIDTH + 1] = "";
    for (int i = 0; i < WIDTH; i++) bar[i] = i < share * WIDTH ? '#' : '.';
    if (p->terminal) fprintf(stderr, "\r[%s] ", bar);
    if (p->activity)
        fprintf(stderr, "%3.0f%%  of one pass in %s", floor(100 * share), p->activity);
    else
        fprintf(stderr, "%3.0f%%  %lld of %lld, %.0f a second", floor(100 * share), (long long)done,
                (long long)p->total, rate);
    fprintf(stderr, ", %s left%s", rate > 0 ? bf_duration((double)(p->total - done) / rate).text : "?",
            p->terminal ? "\033[K" : "\n");
    p->shown = true;
}

void bf_progress_end(const bf_progress *progress)
{
    if (progress->terminal && progress->shown) fprintf(stderr, "\r\033[K");
}
