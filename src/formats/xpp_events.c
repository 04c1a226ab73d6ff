/* An .ode file's `global` lines, and its maps. */
#include "formats/xpp.h"

#include <strings.h>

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
    const char *rest = line.text, *sign = bf_xpp_next_word(&rest, arena), *last = strrchr(rest, '{');
    double way;
    if (!last || last == rest + strspn(rest, " \t"))
        return bf_fail_at(err, line.where, "write: global sign condition {name=formula; ...}");
    BF_TRY(bf_parse_number((bf_formula){.text = sign, .where = line.where}, &way, err));
    const char *condition = bf_trimmed(arena, rest, (size_t)(last - rest));
    if (*condition == '{') condition = bf_xpp_next_word(&condition, arena);
    bf_event_text event = {.name = bf_format(arena, "the global of line %d", line.where.line),
                           .where = line.where,
                           .in_turn = true};
    BF_TRY(read_assignments(bf_xpp_next_word(&last, arena), arena, &event, err));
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

void bf_xpp_make_map(bf_model_text *text, bf_arena *arena)
{
    const bf_event_text step = {
        .name = "the map",
        .where = text->where,
        .every = {.text = "1", .where = text->where},
        .set = {BF_TAKE(arena, bf_entry, text->equations.count), text->equations.count}};
    for (int i = 0; i < step.set.count; i++) step.set.items[i] = text->equations.items[i];
    text->equations.count = 0;
    *BF_APPEND(text->events, text->event_count) = step;
    memmove(text->events + 1, text->events, (size_t)(text->event_count - 1) * sizeof step);
    text->events[0] = step;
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
