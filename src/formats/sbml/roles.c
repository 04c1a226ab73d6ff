/* Decides which symbols are parameters, defines and states. A name keeps its meaning in SBML, so a species is
 * a concentration unless it has only substance units. */
#include "formats/sbml/reader.h"

enum { LONGEST_CHAIN = 100 };

static bf_status settle(bf_sbml_reader *r, bf_symbol *s);

static bf_status name_of(bf_sbml_reader *r, bf_symbol *s, bf_where where, const char **text)
{
    BF_TRY(settle(r, s));
    if (s->role == BF_NO_VALUE) return bf_fail_at(r->err, where, "'%.200s' has no value", s->name);
    r->moves |= s->moves;
    *text = s->name;
    return BF_OK;
}

static bool changes(const bf_symbol *s)
{
    return s->rate.node || s->flux.length || s->set_by_events;
}

static bf_status rate_of(bf_sbml_reader *r, bf_symbol *s, bf_where where, const char **text)
{
    BF_TRY(settle(r, s));
    r->moves |= s->moves;
    *text = "0";
    if (s->assigned.node && s->moves)
        return bf_fail_at(r->err, where, "rateOf needs the rate of '%.200s', which has an assignment rule",
                          s->id);
    if (s->rate.node) return bf_sbml_translate(r, s->rate, text);
    if (s->amount) {
        const char *gain = NULL, *swelling = NULL;
        BF_TRY(rate_of(r, s->amount, where, &gain));
        BF_TRY(rate_of(r, s->compartment, where, &swelling));
        *text = bf_format(r->arena, "((%s - %s*%s)/%s)", gain, s->name, swelling, s->compartment->name);
    } else if (s->flux.length) {
        *text = bf_format(r->arena, "((%s)*%s/%s)", s->flux.data, s->conversion ? s->conversion : "1",
                          s->is_concentration ? s->compartment->name : "1");
    }
    return BF_OK;
}

static bf_status mention(bf_sbml_reader *r, bf_symbol *s, bool rate, bf_where where, const char **text)
{
    return (rate ? rate_of : name_of)(r, s, where, text);
}

/* Reactions and events change the amount, while the concentration also follows the compartment's size. So
 * does that of a constant species whose amount is given. */
static bool needs_amount(const bf_symbol *s)
{
    return s->is_concentration && !s->rate.node &&
           (s->compartment->moves ||
            (!changes(s) && !s->initial.node && s->has_value && s->value != 0 && !s->given_as_concentration));
}

static void set_aside_amount(bf_sbml_reader *r, bf_symbol *s)
{
    bf_symbol *amount = s->amount = bf_sbml_add_own(r, bf_format(r->arena, "%.100s_amount", s->id), s->where);
    const char *name = amount->name;
    *amount = *s;
    amount->name = name;
    amount->amount = NULL;
    amount->is_concentration = false;
    amount->given_as_concentration |= s->initial.node != NULL;
    s->flux = (bf_text){0};
}

/* Sets the formula of its first value, unless it has none. */
static bf_status find_start(bf_sbml_reader *r, bf_symbol *s, bool is_amount)
{
    const bool as_concentration =
        s->initial.node && !is_amount ? s->is_concentration : s->given_as_concentration;
    const char *size = NULL;
    if (s->initial.node) {
        BF_TRY(bf_sbml_translate(r, s->initial, &s->formula));
        s->where = s->initial.where;
    } else if (s->has_value) {
        s->formula = bf_format(r->arena, "%s", bf_sbml_number(s->value).text);
        if (isfinite(s->value)) s->role = BF_AS_PARAMETER;
    }
    if (!s->formula || as_concentration == s->is_concentration || bf_same(s->formula, "0")) return BF_OK;
    BF_TRY(name_of(r, s->compartment, s->where, &size));
    s->formula = bf_format(r->arena, "(%s)%c%s", s->formula, as_concentration ? '*' : '/', size);
    s->role = BF_SETTLING;
    return BF_OK;
}

/* A constant whose first value depends on a state or on t is a state that stands still. */
static bf_status settle_by_start(bf_sbml_reader *r, bf_symbol *s, bool is_amount)
{
    r->moves = false;
    BF_TRY(find_start(r, s, is_amount));
    s->moves = r->moves || changes(s);
    if (!s->formula && s->moves) return bf_fail_at(r->err, s->where, "'%.200s' has no initial value", s->id);
    s->role = !s->formula                  ? BF_NO_VALUE
              : s->moves                   ? BF_AS_STATE
              : s->role == BF_AS_PARAMETER ? s->role
                                           : BF_AS_DEFINE;
    return BF_OK;
}

static bf_status choose_role(bf_sbml_reader *r, bf_symbol *s)
{
    if (s->assigned.node) {
        r->moves = false;
        BF_TRY(bf_sbml_translate(r, s->assigned, &s->formula));
        s->where = s->assigned.where, s->role = BF_AS_DEFINE, s->moves = r->moves;
        return BF_OK;
    }
    if (s->is_concentration) BF_TRY(settle(r, s->compartment));
    if (!needs_amount(s)) return settle_by_start(r, s, false);
    set_aside_amount(r, s);
    BF_TRY(settle_by_start(r, s->amount, true));
    s->formula = bf_format(r->arena, "%s/%s", s->amount->name, s->compartment->name);
    s->role = s->amount->role == BF_NO_VALUE ? BF_NO_VALUE : BF_AS_DEFINE;
    s->moves = s->amount->moves || s->compartment->moves;
    return BF_OK;
}

static bf_status settle(bf_sbml_reader *r, bf_symbol *s)
{
    if (s->role == BF_SETTLING)
        return bf_fail_at(r->err,
                          s->assigned.node  ? s->assigned.where
                          : s->initial.node ? s->initial.where
                                            : s->where,
                          "the value of '%.200s' depends on itself", s->id);
    if (s->role) return BF_OK;
    if (r->chain == LONGEST_CHAIN)
        return bf_fail_at(r->err, s->where, "values depend on one another more than %d deep", LONGEST_CHAIN);
    const bool moved = r->moves;
    s->role = BF_SETTLING;
    r->chain++;
    BF_TRY(choose_role(r, s));
    r->chain--;
    r->moves = moved;
    return BF_OK;
}

static void add_entry(bf_entries *entries, const char *name, const char *formula, bf_where where)
{
    entries->items[entries->count++] = (bf_entry){name, {.text = formula, .where = where}};
}

bf_status bf_sbml_write_parts(bf_sbml_reader *r, bf_model_text *text)
{
    bf_entries *const lists[] = {[BF_AS_PARAMETER] = &text->parameters,
                                 [BF_AS_DEFINE] = &text->defines,
                                 [BF_AS_STATE] = &text->variables,
                                 &text->equations};
    bool has_state = false;
    r->mention = mention;
    for (int k = 0; k < r->count; k++) {
        BF_TRY(settle(r, r->symbols[k]));
        has_state |= r->symbols[k]->role == BF_AS_STATE;
    }
    /* Rules alone can still be traced. */
    if (!has_state) {
        bf_symbol *still = bf_sbml_add_own(r, "still", text->where);
        still->role = BF_AS_STATE, still->formula = "-1";
    }
    for (int role = BF_AS_PARAMETER; role < BF_COUNT(lists); role++)
        lists[role]->items = BF_TAKE(r->arena, bf_entry, r->count);
    for (int k = 0; k < r->count; k++) {
        bf_symbol *s = r->symbols[k];
        const char *rate = NULL;
        if (s->role != BF_NO_VALUE) add_entry(lists[s->role], s->name, s->formula, s->where);
        if (s->role != BF_AS_STATE) continue;
        BF_TRY(rate_of(r, s, s->where, &rate));
        add_entry(&text->equations, s->name, rate, s->rate.node ? s->rate.where : s->where);
    }
    return BF_OK;
}
