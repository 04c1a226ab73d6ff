/* An .ode file's `global` and `table` lines, and its maps. */
#include "formats/xpp.h"

#include "model/lexer.h"

#include <ctype.h>
#include <math.h>
#include <strings.h>

/* Cuts the next word out of *text. Braces or quotes may hold one together. */
static const char *next_word(const char **text, bf_arena *arena)
{
    const char *start = *text + strspn(*text, " \t");
    const bool held = *start == '{' || *start == '"';
    const size_t length = strcspn(start + held, !held ? " \t{" : *start == '{' ? "}" : "\"");
    *text = start + held + length + (held && start[1 + length]);
    return bf_trimmed(arena, start + held, length);
}

static bf_event_text *add_event(bf_model_text *text, const char *name, bf_where where)
{
    bf_event_text *event = BF_APPEND(text->events, text->event_count);
    *event = (bf_event_text){.name = name, .where = where};
    return event;
}

static bf_status read_assignments(const char *list, bf_arena *arena, bf_event_text *event, bf_error *err)
{
    event->set.items = BF_TAKE(arena, bf_entry, strlen(list) / 2 + 1);
    for (size_t length; *(list += strspn(list, "; \t")); list += length) {
        length = strcspn(list, ";");
        const size_t left = strcspn(list, "=;");
        const char *name = bf_trimmed(arena, list, left);
        if (left == length) return bf_fail_at(err, event->where, "expected name=formula at '%.60s'", name);
        if (strcasecmp(name, "arret") == 0 || strcasecmp(name, "no_interp") == 0)
            return bf_fail_at(err, event->where, "'%s' steers XPPAUT's solver, which basinfate cannot follow",
                              name);
        if (strcasecmp(name, "out_put") != 0)
            event->set.items[event->set.count++] = (bf_entry){
                name, {.text = bf_trimmed(arena, list + left + 1, length - left - 1), .where = event->where}};
    }
    return BF_OK;
}

bf_status bf_xpp_read_global(bf_formula line, bf_arena *arena, bf_model_text *text, bf_error *err)
{
    const char *rest = line.text, *sign = next_word(&rest, arena), *last = strrchr(rest, '{');
    double way;
    if (!last || last == rest + strspn(rest, " \t"))
        return bf_fail_at(err, line.where, "write: global sign condition {name=formula; ...}");
    BF_TRY(bf_parse_number((bf_formula){.text = sign, .where = line.where}, &way, err));
    const char *condition = bf_trimmed(arena, rest, (size_t)(last - rest));
    if (*condition == '{') condition = next_word(&condition, arena);
    bf_event_text event = {.name = bf_format(arena, "the global of line %d", line.where.line),
                           .where = line.where,
                           .in_turn = true};
    BF_TRY(read_assignments(next_word(&last, arena), arena, &event, err));
    if (way != 0) {
        event.when = (bf_formula){.text = bf_format(arena, way > 0 ? "(%s)>=0" : "(%s)<=0", condition),
                                  .where = line.where};
    } else if (strcasecmp(condition, "t") == 0) {
        event.at = BF_TAKE(arena, bf_formula, event.at_count = 1);
        event.at[0] = (bf_formula){.text = "0", .where = line.where};
    } else {
        return bf_fail_at(
            err, line.where,
            "a global with the sign 0 needs an exact zero, which only 'global 0 t' is sure of; use 1 or -1");
    }
    if (event.set.count) *BF_APPEND(text->events, text->event_count) = event;
    return BF_OK;
}

/* The lines between the formula's values at the table's points, as two functions of the file. */
static bf_status tabulate(const char *name, const char *rest, bf_where where, bf_arena *arena,
                          bf_xpp_scope *scope, bf_error *err)
{
    static const char *const argument[] = {"t"};
    double points, low, high;
    BF_TRY(bf_parse_number((bf_formula){.text = next_word(&rest, arena), .where = where}, &points, err));
    BF_TRY(bf_parse_number((bf_formula){.text = next_word(&rest, arena), .where = where}, &low, err));
    BF_TRY(bf_parse_number((bf_formula){.text = next_word(&rest, arena), .where = where}, &high, err));
    if (!(points >= 2 && low < high))
        return bf_fail_at(err, where, "a table needs two points or more, from a lower end to a higher");
    const char *point = bf_format(arena, "%s__point", name),
               *step = bf_format(arena, "(%s)", bf_exact((high - low) / (points - 1)).text),
               *place = bf_format(arena, "((t-(%s))/%s)", bf_exact(low).text, step),
               *row = bf_format(arena, "min(max(flr%s,0),%.0f)", place, points - 2);
    const char *formula = bf_format(arena, "%s__formula", name);
    const bf_xpp_function functions[] = {
        {formula, rest, {argument, 1}},
        {point, bf_format(arena, "%s((%s)+%s*t)", formula, bf_exact(low).text, step), {argument, 1}},
        {name,
         bf_format(arena, "%s(%s)*(1-%s+%s)+%s(%s+1)*(%s-%s)", point, row, place, row, point, row, place,
                   row),
         {argument, 1}}};
    for (int k = 0; k < BF_COUNT(functions); k++)
        *BF_APPEND(scope->functions, scope->function_count) = functions[k];
    return BF_OK;
}

bf_status bf_xpp_read_table(bf_formula line, bf_arena *arena, bf_xpp_scope *scope, bf_entries *files,
                            bf_error *err)
{
    const char *rest = line.text, *word = next_word(&rest, arena);
    char *name = bf_format(arena, "%s", word);
    for (char *c = name; *c; c++) *c = (char)tolower((unsigned char)*c);
    rest += strspn(rest, " \t");
    if (*rest == '%') return tabulate(name, rest + 1, line.where, arena, scope, err);
    if (!*rest || *rest == '@')
        return bf_fail_at(err, line.where,
                          "write 'table name file' or 'table name %% points low high formula'");
    *BF_APPEND(files->items, files->count) =
        (bf_entry){name, {.text = next_word(&rest, arena), .where = line.where}};
    return BF_OK;
}

/* Each line starts with its number; XPPAUT passes over whatever follows. */
static bf_status next_number(char **rest, bf_where *where, double *value, bf_error *err)
{
    const char *line = bf_next_line(rest);
    char *end = NULL;
    if (!line)
        return bf_fail_at(err, *where, "the table ends here, with fewer values than its first line says");
    where->line++;
    *value = strtod(line, &end);
    return end > line && isfinite(*value) && *end != ','
               ? BF_OK
               : bf_fail_at(err, *where, "expected one number, found '%.60s'", line);
}

bf_status bf_xpp_read_table_file(bf_source source, bf_arena *arena, bf_series *series, bf_error *err)
{
    bf_where where = {source.path, 0};
    char *rest = bf_format(arena, "%s", source.text);
    double points = 0, low = 0, high = 0;
    if (*rest == 's')
        return bf_fail_at(err, ((bf_where){source.path, 1}),
                          "tables with cubic splines are not read; drop the 's' for lines");
    rest += series->steps = *rest == 'i';
    series->extends = true;
    BF_TRY(next_number(&rest, &where, &points, err));
    BF_TRY(next_number(&rest, &where, &low, err));
    BF_TRY(next_number(&rest, &where, &high, err));
    if (!(points >= 2 && points <= (double)strlen(source.text) && low < high))
        return bf_fail_at(
            err, where,
            "a table starts with its number of values, two or more, then its lower and higher end");
    series->rows = (int)points;
    double *times = BF_TAKE(arena, double, series->rows), *values = BF_TAKE(arena, double, series->rows);
    series->times = times;
    series->values = values;
    for (int k = 0; k < series->rows; k++) {
        times[k] = low + (high - low) * k / (series->rows - 1);
        BF_TRY(next_number(&rest, &where, &values[k], err));
    }
    return BF_OK;
}

void bf_xpp_make_map(bf_model_text *text, bf_arena *arena)
{
    bf_event_text *step = add_event(text, "the map", text->where), moved;
    step->every = (bf_formula){.text = "1", .where = text->where};
    step->set = (bf_entries){BF_TAKE(arena, bf_entry, text->equations.count), text->equations.count};
    for (int i = 0; i < text->equations.count; i++) step->set.items[i] = text->equations.items[i];
    text->equations.count = 0;
    moved = *step;
    memmove(text->events + 1, text->events, (size_t)(text->event_count - 1) * sizeof *step);
    text->events[0] = moved;
}

void bf_xpp_name_targets(bf_model_text *text)
{
    BF_EACH (const bf_event_text, event, text->events, text->event_count)
        BF_EACH (bf_entry, target, event->set.items, event->set.count) {
            const int k = bf_xpp_find(text->parameters, target->name);
            if (k >= 0) {
                const bf_entry parameter = *BF_APPEND(text->variables.items, text->variables.count) =
                    text->parameters.items[k];
                memmove(text->parameters.items + k, text->parameters.items + k + 1,
                        (size_t)(--text->parameters.count - k) * sizeof parameter);
                if (text->equations.count)
                    *BF_APPEND(text->equations.items, text->equations.count) =
                        (bf_entry){parameter.name, {.text = "0", .where = parameter.formula.where}};
            }
            const int state = bf_xpp_find(text->variables, target->name);
            if (state >= 0) target->name = text->variables.items[state].name;
        }
}
