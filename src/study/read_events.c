/* A model's `events` and `series`. */
#include "study/sections.h"

static bf_status read_event(bf_study *study, const bf_item *item, const bf_binding *bound,
                            bf_event_text *event, bf_error *err)
{
    static const char *const keys[] = {"every", "at", "when", "set", NULL};
    const bf_item *at = bf_item_find(item, "at"), *times;
    *event = (bf_event_text){.name = item->key, .where = item->where};
    BF_TRY(bf_item_map(item, keys, err));
    BF_TRY(bf_item_formula(bf_item_find(item, "every"), &event->every, err));
    BF_TRY(bf_item_formula(bf_item_find(item, "when"), &event->when, err));
    BF_TRY(bf_item_list(at, &times, &event->at_count, err));
    if (at && !event->at_count) return bf_fail_at(err, at->where, "'at' lists no time");
    event->at = BF_TAKE(&study->arena, bf_formula, event->at_count);
    for (int k = 0; k < event->at_count; k++) BF_TRY(bf_item_formula(&times[k], &event->at[k], err));
    for (int k = 0; k < event->at_count; k++) event->at[k].binding = bound;
    event->every.binding = event->when.binding = bound;
    return bf_read_state_entries(study, bf_item_find(item, "set"), bound, &event->set, err);
}

bf_status bf_read_events(bf_study *study, const bf_item *events, bf_model_text *text, bf_error *err)
{
    BF_TRY(bf_item_map(events, NULL, err));
    if (!events) return BF_OK;
    /* An event whose name has indices is one for each of their positions. */
    bf_item names = *events;
    bf_entries each;
    names.items = BF_TAKE(&study->arena, bf_item, events->count);
    for (int k = 0; k < events->count; k++)
        names.items[k] = (bf_item){
            .where = events->items[k].where, .key = events->items[k].key, .text = events->items[k].key};
    BF_TRY(bf_read_named_entries(study, &names, &each, err));
    text->events = BF_TAKE(&study->arena, bf_event_text, text->event_count = each.count);
    for (int k = 0; k < each.count; k++) {
        const bf_entry *entry = &each.items[k];
        BF_TRY(read_event(study, bf_item_find(events, entry->formula.text), entry->formula.binding,
                          &text->events[k], err));
        text->events[k].name = entry->name;
    }
    return BF_OK;
}

static bf_status read_one_series(bf_study *study, const bf_item *item, bf_series *series, bf_error *err)
{
    static const char *const keys[] = {"file",  "time",    "column",  "repeat", "between",
                                       "dates", "decimal", "columns", NULL};
    bf_formula file = {0}, time = {0}, column = {.text = item->key, .where = item->where};
    const bf_item *dates = bf_item_find(item, "dates");
    bool month_first = false;
    *series = (bf_series){.name = item->key, .where = item->where};
    BF_TRY(bf_item_map(item, keys, err));
    BF_TRY(bf_item_formula(bf_item_find(item, "file"), &file, err));
    BF_TRY(bf_item_formula(bf_item_find(item, "time"), &time, err));
    BF_TRY(bf_item_formula(bf_item_find(item, "column"), &column, err));
    BF_TRY(bf_item_formula(bf_item_find(item, "repeat"), &series->repeat, err));
    BF_TRY(bf_item_either(bf_item_find(item, "between"), "way between rows", "linear", "step", &series->steps,
                          err));
    BF_TRY(bf_item_either(dates, "order of dates", "day_first", "month_first", &month_first, err));
    if (!file.text || !time.text)
        return bf_fail_at(err, item->where,
                          "the series '%.200s' needs a 'file', and its column of times as 'time'", item->key);

    const char *const names[] = {bf_name_spelling(&study->arena, time.text),
                                 bf_name_spelling(&study->arena, column.text)};
    if (bf_same(names[0], names[1])) return bf_fail_at(err, column.where, "'column' and 'time' must differ");
    bf_table_request request = {.names = {names, 2}, .is_series = true};
    if (dates) request.date_order = month_first ? BF_MONTH_FIRST : BF_DAY_FIRST;
    bf_source source;
    bf_table table;
    BF_TRY(bf_read_table_form(study, item, &request, err));
    BF_TRY(bf_read_model_data(study, file, BF_MEGABYTES_OF_TEXT, &source, err));
    BF_TRY(bf_table_read(source, &request, &study->arena, &table, err));
    const int of_times = bf_same(table.names[1], names[0]);
    series->times = table.values[of_times];
    series->values = table.values[!of_times];
    series->rows = (int)table.rows;
    return BF_OK;
}

bf_status bf_read_series(bf_study *study, const bf_item *series, bf_model_text *text, bf_error *err)
{
    BF_TRY(bf_item_map(series, NULL, err));
    if (!series) return BF_OK;
    text->series = BF_TAKE(&study->arena, bf_series, text->series_count = series->count);
    for (int k = 0; k < series->count; k++)
        BF_TRY(read_one_series(study, &series->items[k], &text->series[k], err));
    return BF_OK;
}
