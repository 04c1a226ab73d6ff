#include "formats/sbml/reader.h"

/* One event at t = 0 stands for all those whose triggers count as false before the start. */
static bf_event_text start_event(const bf_sbml_reader *r, bf_where where)
{
    bf_event_text event = {
        .name = "the start", .where = where, .at = BF_TAKE(r->arena, bf_formula, 1), .at_count = 1};
    event.at[0] = (bf_formula){.text = "0", .where = where};
    event.set.items = BF_TAKE(r->arena, bf_entry, r->count);
    return event;
}

static bf_entry *entry_for(bf_entries *set, const char *name, bf_where where)
{
    BF_EACH (bf_entry, entry, set->items, set->count)
        if (entry->name == name) return entry;
    set->items[set->count] = (bf_entry){name, {.text = name, .where = where}};
    return &set->items[set->count++];
}

/* A compartment that changes its size keeps the amounts within it. */
static void dilute(const bf_sbml_reader *r, const bf_symbol *compartment, const char *size,
                   bf_event_text *event)
{
    for (int k = 0; k < r->count; k++) {
        const bf_symbol *s = r->symbols[k];
        if (s->compartment != compartment || !s->is_concentration || s->role != BF_AS_STATE) continue;
        bf_formula *value = &entry_for(&event->set, s->name, event->where)->formula;
        value->text = bf_format(r->arena, "(%s*%s/%s)", value->text, compartment->name, size);
    }
}

static bf_status read_assignments(bf_sbml_reader *r, Event_t *element, bf_event_text *event)
{
    event->set.items = BF_TAKE(r->arena, bf_entry, r->count);
    for (unsigned k = 0; k < Event_getNumEventAssignments(element); k++) {
        const EventAssignment_t *a = Event_getEventAssignment(element, k);
        const bf_math math = {EventAssignment_getMath(a), bf_sbml_where(r, a), NULL};
        bf_symbol *s;
        const char *value;
        if (!math.node) continue;
        BF_TRY(bf_sbml_find(r, EventAssignment_getVariable(a), NULL, math.where, &s));
        BF_TRY(bf_sbml_translate(r, math, &value));
        entry_for(&event->set, s->amount ? s->amount->name : s->name, math.where)->formula.text =
            s->amount ? bf_format(r->arena, "(%s*%s)", value, s->compartment->name) : value;
    }
    const int assigned = event->set.count;
    for (int k = 0; k < r->count; k++)
        BF_EACH (const bf_entry, entry, event->set.items, assigned)
            if (entry->name == r->symbols[k]->name) dilute(r, r->symbols[k], entry->formula.text, event);
    return BF_OK;
}

static bf_status read_event(bf_sbml_reader *r, Event_t *element, bf_event_text *start, bf_model_text *text)
{
    const Trigger_t *trigger = Event_getTrigger(element);
    const bf_where where = bf_sbml_where(r, element);
    bf_event_text event = {.name = bf_format(r->arena, "the event of line %d", where.line), .where = where};
    if (Event_isSetDelay(element) && Delay_getMath(Event_getDelay(element)) &&
        !(ASTNode_isNumber(Delay_getMath(Event_getDelay(element))) &&
          ASTNode_getValue((ASTNode_t *)Delay_getMath(Event_getDelay(element))) == 0))
        return bf_fail_at(r->err, where, "basinfate does not read events with a delay");
    if (Event_isSetPriority(element) && Priority_getMath(Event_getPriority(element)))
        return bf_fail_at(r->err, where, "basinfate does not read events with a priority");
    if (!trigger || !Trigger_getMath(trigger)) return BF_OK;
    BF_TRY(read_assignments(r, element, &event));
    event.when.where = bf_sbml_where(r, trigger);
    event.as_triggered = Event_getUseValuesFromTriggerTime(element);
    event.lapses = !Trigger_getPersistent(trigger);
    r->moves = false;
    BF_TRY(
        bf_sbml_translate(r, (bf_math){Trigger_getMath(trigger), event.when.where, NULL}, &event.when.text));
    if (r->moves && event.set.count) text->events[text->event_count++] = event;
    BF_EACH (const bf_entry, entry, event.set.items, Trigger_getInitialValue(trigger) ? 0 : event.set.count) {
        bf_formula *value = &entry_for(&start->set, entry->name, entry->formula.where)->formula;
        value->text =
            bf_format(r->arena, "if(%s, %s, %s)", event.when.text, entry->formula.text, value->text);
    }
    return BF_OK;
}

bf_status bf_sbml_read_events(bf_sbml_reader *r, bf_model_text *text)
{
    const unsigned count = Model_getNumEvents(r->model);
    bf_event_text start = start_event(r, text->where);
    if (count >= BF_MOST_EVENTS)
        return bf_fail_at(r->err, bf_sbml_where(r, Model_getEvent(r->model, count - 1)),
                          "the model has more than the limit of %d events", BF_MOST_EVENTS - 1);
    text->events = BF_TAKE(r->arena, bf_event_text, count + 1);
    for (unsigned k = 0; k < count; k++) BF_TRY(read_event(r, Model_getEvent(r->model, k), &start, text));
    if (start.set.count) text->events[text->event_count++] = start;
    return BF_OK;
}
