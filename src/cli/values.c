/* Each kind of value, in each style. */
#include "cli/printer.h"

static void add_text(bf_printer *p, bf_text *out, const char *text)
{
    bf_text_printf(out, "%s", p->style == BF_AS_JSON ? bf_json_text(&p->arena, text) : text);
}

static void add_number(const bf_printer *p, bf_text *out, double value)
{
    if (p->style == BF_AS_TEXT)
        bf_text_printf(out, "%.7g", value + 0.0);
    else
        bf_text_printf(out, "%s",
                       p->style == BF_AS_JSON && !isfinite(value) ? "null" : bf_exact(value + 0.0).text);
}

static void finish(bf_printer *p, const char *key, bf_text *text, bool numeric)
{
    bf_print_cell(p, key, bf_text_finish(text, &p->arena), numeric);
}

void bf_print_text(bf_printer *p, const char *key, const char *text)
{
    bf_text out = {0};
    if (text) add_text(p, &out, text);
    finish(p, key, &out, false);
}

void bf_print_number(bf_printer *p, const char *key, double value)
{
    bf_text out = {0};
    if (!isnan(value)) add_number(p, &out, value);
    finish(p, key, &out, true);
}

void bf_print_count(bf_printer *p, const char *key, int64_t count)
{
    bf_print_cell(p, key, bf_format(&p->arena, "%lld", (long long)count), true);
}

void bf_print_flag(bf_printer *p, const char *key, bool flag)
{
    bf_print_cell(p, key, p->style == BF_AS_TEXT ? (flag ? "yes" : "no") : flag ? "true" : "false", false);
}

void bf_print_estimate(bf_printer *p, const char *key, bf_estimate e, bool percent)
{
    if (p->style != BF_AS_TEXT) {
        bf_print_number(p, key, e.value);
        bf_print_number(p, bf_format(&p->arena, "%s_low", key), e.low);
        bf_print_number(p, bf_format(&p->arena, "%s_high", key), e.high);
        return;
    }
    const double size = bf_max(fabs(e.low), fabs(e.high));
    bf_text out = {0};
    if (isnan(e.value))
        bf_text_append(&out, "", 0);
    else if (percent)
        bf_text_printf(&out, "%6.2f%% [%5.2f, %5.2f]", 100 * e.value, 100 * e.low, 100 * e.high);
    else if (size < 10 && !bf_starts_with(key, "morris"))
        bf_text_printf(&out, "% .3f [% .3f, % .3f]", e.value, e.low, e.high);
    else
        bf_text_printf(&out, "%.4g [%.4g, %.4g]", e.value, e.low, e.high);
    finish(p, key, &out, false);
}

void bf_print_share(bf_printer *p, const char *key, bf_estimate share, bool sampled)
{
    if (sampled || p->style != BF_AS_TEXT || isnan(share.value))
        bf_print_estimate(p, key, share, true);
    else
        bf_print_cell(p, key, bf_format(&p->arena, "%6.2f%%", 100 * share.value), false);
}

void bf_print_bar(bf_printer *p, double share)
{
    static const char bar[] = "####################";
    if (p->style == BF_AS_TEXT)
        bf_print_cell(p, "", bar + (isnan(share) ? 20 : 20 - lround(20 * bf_min(fabs(share), 1))), false);
}

static bool all_missing(const double *values, int count)
{
    for (int i = 0; i < count; i++)
        if (!isnan(values[i])) return false;
    return true;
}

/* Returns whether the list ends here, before entry i. */
static bool cut_short(const bf_printer *p, bf_text *out, int i, int count)
{
    if (p->style != BF_AS_TEXT || i < BF_MOST_IN_A_LINE) return false;
    bf_text_printf(out, " and %d more (see --json)", count - i);
    return true;
}

void bf_print_vector(bf_printer *p, const char *key, const char *const *names, const double *values,
                     int count)
{
    const bool json = p->style == BF_AS_JSON;
    bf_text out = {0};
    for (int i = 0; i < count && (json || !all_missing(values, count)) && !cut_short(p, &out, i, count);
         i++) {
        bf_text_printf(&out, "%s", i ? ", " : "");
        if (names) add_text(p, &out, names[i]), bf_text_printf(&out, json ? ": " : " = ");
        add_number(p, &out, values[i]);
    }
    const char *inner = bf_text_finish(&out, &p->arena);
    bf_print_cell(p, key, json ? bf_format(&p->arena, names ? "{%s}" : "[%s]", inner) : inner, false);
}

void bf_print_spectrum(bf_printer *p, const char *key, const double *real, const double *imag, int count)
{
    const bool json = p->style == BF_AS_JSON;
    bf_text out = {0};
    while (count > BF_MOST_IN_A_LINE && isnan(real[count - 1]) && !json) count--;
    for (int i = 0; i < count && !all_missing(real, count) && !cut_short(p, &out, i, count); i++) {
        bf_text_printf(&out, "%s%s", i ? ", " : json ? "[" : "", json ? "[" : "");
        add_number(p, &out, real[i]);
        if (json || fabs(imag[i]) > 0) {
            /* The logarithm of a map's negative multiplier has no conjugate. */
            const bool pair = !json && i + 1 < count && imag[i + 1] == -imag[i];
            bf_text_printf(&out, json ? ", " : pair ? " +/- " : imag[i] > 0 ? " + " : " - ");
            add_number(p, &out, json ? imag[i] : fabs(imag[i]));
            bf_text_printf(&out, !json ? "i" : i == count - 1 ? "]]" : "]");
            i += pair;
        }
    }
    finish(p, key, &out, false);
}

void bf_print_names(bf_printer *p, const char *key, bf_names names, const int8_t *chosen)
{
    bf_text out = {0};
    int counts[2] = {0, 0};
    for (int i = 0; i < names.count; i++)
        counts[0] += chosen && chosen[i] == 0, counts[1] += !chosen || chosen[i] == 1;
    const int listed =
        !(p->style == BF_AS_TEXT && chosen && counts[1] > BF_MOST_IN_A_LINE && counts[0] < counts[1]);
    if (!listed) bf_text_printf(&out, counts[0] ? "%d, all but " : "all %d", counts[1]);
    for (int i = 0, shown = 0; i < names.count; i++) {
        if (chosen && chosen[i] != listed) continue;
        if (cut_short(p, &out, shown, counts[listed])) break;
        bf_text_printf(&out, "%s", shown++ ? ", " : "");
        add_text(p, &out, names.items[i]);
    }
    const char *inner = bf_text_finish(&out, &p->arena);
    const bool applies = names.count && (!chosen || chosen[0] >= 0);
    bf_print_cell(p, key,
                  p->style == BF_AS_JSON ? bf_format(&p->arena, "[%s]", inner)
                  : *inner || !applies   ? inner
                                         : "none",
                  false);
}

void bf_print_face(bf_printer *p, const char *key, bf_names species, unsigned face)
{
    int8_t chosen[32] = {0};
    for (int i = 0; i < species.count; i++) chosen[i] = (int8_t)(face >> i & 1);
    bf_print_names(p, key, species, chosen);
}

void bf_print_notes(bf_printer *p, bf_names notes)
{
    if (p->style == BF_AS_JSON) bf_print_names(p, "notes", notes, NULL);
    for (int k = 0; k < notes.count; k++) bf_print_line(p, "%sNote: %s", k ? "" : "\n", notes.items[k]);
}
