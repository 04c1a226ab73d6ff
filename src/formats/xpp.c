/* Sorts an .ode file's statements into a model's parts. */
#include "formats/xpp.h"

#include "model/lexer.h"

#include <ctype.h>
#include <math.h>
#include <strings.h>

typedef struct {
    bf_arena *arena;
    bf_xpp_model *model;
    bf_xpp_scope scope;
    bf_entries starts, options;
    bool is_map;
    bf_error *err;
} reader;

static void add(bf_entries *entries, const char *name, const char *text, bf_where where)
{
    *BF_APPEND(entries->items, entries->count) = (bf_entry){name, {.text = text, .where = where}};
}

/* "a=1, b = 2 c": commas, semicolons or blanks separate them, and a name alone means 0. */
static void read_assignments(const reader *r, const char *text, bf_where where, bf_entries *entries)
{
    while (*(text += strspn(text, ",; \t"))) {
        const size_t length = strcspn(text, "=,; \t");
        const char *name = bf_trimmed(r->arena, text, length), *value = "0";
        text += length + strspn(text + length, " \t");
        if (*text == '=') {
            text += 1 + strspn(text + 1, " \t");
            value = bf_trimmed(r->arena, text, strcspn(text, ",; \t"));
            text += strlen(value);
        }
        add(entries, name, value, where);
    }
}

/* XPPAUT knows a keyword by its first letters. */
static bf_status read_keyword(reader *r, const char *word, const char *rest, bf_where where)
{
    static const char *const refused[][2] = {{"w", "noise"},
                                             {"m", "noise (Markov chains)"},
                                             {"v", "integral equations"},
                                             {"sp", "special (network) sums"},
                                             {"so", "algebraic equations"},
                                             {"ex", "external libraries"},
                                             {"inc", "included files"},
                                             {"op", "option files"}};
    for (int i = 0; i < BF_COUNT(refused); i++)
        if (strncasecmp(word, refused[i][0], strlen(refused[i][0])) == 0)
            return bf_xpp_refuse(word, refused[i][1], where, r->err);
    const char *equals = strchr(rest, '=');
    switch (tolower((unsigned char)*word)) {
    case 'p': read_assignments(r, rest, where, &r->model->text.parameters); return BF_OK;
    case 'n': read_assignments(r, rest, where, &r->model->text.defines); return BF_OK;
    case 'i': read_assignments(r, rest, where, &r->starts); return BF_OK;
    case 'g':
        return bf_xpp_read_global((bf_formula){.text = rest, .where = where}, r->arena, &r->model->text,
                                  r->err);
    case 't':
        return bf_xpp_read_table((bf_formula){.text = rest, .where = where}, r->arena, &r->scope,
                                 &r->model->tables, r->err);
    case 'b': /* boundary conditions, named settings and output lists leave the equations alone */
    case 's':
    case 'o': return BF_OK;
    case 'a':
        if (!equals) break;
        add(&r->model->aux, bf_trimmed(r->arena, rest, (size_t)(equals - rest)), equals + 1, where);
        return BF_OK;
    default: break;
    }
    return bf_fail_at(r->err, where, "cannot read this line, which starts with '%.60s'", word);
}

static void add_equation(const reader *r, const char *name, const char *formula, bf_where where)
{
    add(&r->model->text.variables, name, "0", where);
    add(&r->model->text.equations, name, formula, where);
}

/* `left` is what stands before the '=', without blanks. */
static bf_status read_definition(reader *r, const char *left, const char *right, bf_where where)
{
    const size_t length = strlen(left);
    const char *name;
    bf_names arguments;
    if (bf_same(left, "0")) return bf_xpp_refuse("0=", "algebraic equations", where, r->err);
    r->is_map |= bf_ends_with(left, "(t+1)");
    if (bf_ends_with(left, "(t+1)"))
        add_equation(r, bf_trimmed(r->arena, left, length - 5), right, where);
    else if (bf_ends_with(left, "'"))
        add_equation(r, bf_trimmed(r->arena, left, length - 1), right, where);
    else if (length > 4 && tolower((unsigned char)*left) == 'd' && bf_ends_with(left, "/dt"))
        add_equation(r, bf_trimmed(r->arena, left + 1, length - 4), right, where);
    else if (bf_ends_with(left, "(0)"))
        add(&r->starts, bf_trimmed(r->arena, left, length - 3), right, where);
    else if (strcasestr(right, "int{") || strcasestr(right, "int["))
        return bf_xpp_refuse("int", "integral equations", where, r->err);
    else if (bf_split_call(r->arena, left, &name, &arguments))
        *BF_APPEND(r->scope.functions, r->scope.function_count) = (bf_xpp_function){name, right, arguments};
    else
        add(&r->model->text.defines, left + (*left == '!'), right, where);
    return BF_OK;
}

static bf_status read_statement(reader *r, bf_formula statement)
{
    const char *text = statement.text, *equals = strchr(text, '=');
    if (*text == '@') {
        read_assignments(r, text + 1, statement.where, &r->options);
        return BF_OK;
    }
    const bf_token word = bf_token_at(text);
    const char *rest = word.end + strspn(word.end, " \t");
    if (word.kind == BF_TOKEN_NAME && rest > word.end && (!strchr("='(/", *rest) || !equals))
        return read_keyword(r, word.text, rest, statement.where);
    if (!equals)
        return bf_fail_at(r->err, statement.where, "cannot read '%.60s': expected a keyword or an '='", text);
    bf_text left = {0};
    for (const char *c = text; c < equals; c++)
        if (!isspace((unsigned char)*c)) bf_text_append(&left, c, 1);
    return read_definition(r, bf_text_finish(&left, r->arena), equals + 1, statement.where);
}

static bf_status read_options(reader *r)
{
    bf_model_text *text = &r->model->text;
    double turn = 2 * M_PI;
    BF_EACH (const bf_entry, option, r->options.items, r->options.count) {
        const char *value = option->formula.text;
        const int state = bf_xpp_find(text->variables, value);
        if (strncasecmp(option->name, "meth", 4) == 0) r->is_map = *value && strchr("dD0", *value);
        if (strcasecmp(option->name, "total") == 0)
            BF_TRY(bf_parse_number(option->formula, &r->model->total, r->err));
        if (strcasecmp(option->name, "t0") == 0)
            BF_TRY(bf_parse_number(option->formula, &r->scope.t0, r->err));
        if (strcasecmp(option->name, "tor_per") == 0) BF_TRY(bf_parse_number(option->formula, &turn, r->err));
        if (strcasecmp(option->name, "fold") == 0 && state >= 0)
            add(&text->angles, text->variables.items[state].name, "", option->formula.where);
    }
    if (text->angles.count && fabs(turn - 2 * M_PI) > 1e-2)
        return bf_fail_at(r->err, text->angles.items[0].formula.where,
                          "a folded variable must have the period 2 pi, not %g", turn);
    r->model->total = fabs(r->model->total);
    return BF_OK;
}

static bf_status check_distinct(const reader *r)
{
    const bf_model_text *text = &r->model->text;
    const bf_entries lists[] = {text->parameters, text->variables, text->defines};
    if (text->variables.count > BF_MOST_STATES)
        return bf_fail_at(r->err, text->variables.items[BF_MOST_STATES].formula.where,
                          "the model has %d states; the limit is %d", text->variables.count, BF_MOST_STATES);
    for (int k = 0; k < BF_COUNT(lists); k++)
        for (int i = 0; i < lists[k].count; i++)
            for (int j = 0; j <= k; j++) {
                const bf_entry *entry = &lists[k].items[i];
                if (bf_xpp_find((bf_entries){lists[j].items, j == k ? i : lists[j].count}, entry->name) >= 0)
                    return bf_fail_at(r->err, entry->formula.where,
                                      "'%.60s' is declared twice (an .ode file ignores letter case)",
                                      entry->name);
            }
    return BF_OK;
}

static bf_status translate_all(reader *r, bf_entries list)
{
    for (int i = 0; i < list.count; i++)
        BF_TRY(bf_xpp_translate(&r->scope, &list.items[i].formula, r->arena, r->err));
    return BF_OK;
}

static bf_status translate_formulas(reader *r)
{
    bf_model_text *text = &r->model->text;
    BF_TRY(translate_all(r, r->model->aux));
    BF_TRY(translate_all(r, r->starts));
    BF_EACH (bf_event_text, event, text->events, text->event_count) {
        BF_TRY(translate_all(r, event->set));
        if (event->when.text) BF_TRY(bf_xpp_translate(&r->scope, &event->when, r->arena, r->err));
    }
    /* A map's right sides see the time before its step. */
    r->scope.t0 -= r->is_map;
    BF_TRY(translate_all(r, text->equations));
    return translate_all(r, text->defines);
}

static bf_status read_all(reader *r, bf_source source)
{
    bf_model_text *text = &r->model->text;
    bf_entries statements;
    BF_TRY(bf_xpp_statements(source, r->arena, &statements, r->err));
    for (int i = 0; i < statements.count; i++) BF_TRY(read_statement(r, statements.items[i].formula));
    BF_TRY(read_options(r));
    BF_TRY(check_distinct(r));
    BF_TRY(translate_formulas(r));
    if (r->is_map) bf_xpp_make_map(text, r->arena);
    bf_xpp_name_targets(text);
    BF_EACH (const bf_entry, start, r->starts.items, r->starts.count) {
        const int state = bf_xpp_find(text->variables, start->name);
        if (state < 0)
            return bf_fail_at(r->err, start->formula.where, "'%.60s' has a start but no equation",
                              start->name);
        text->variables.items[state].formula = start->formula;
    }
    return BF_OK;
}

bf_status bf_xpp_read(bf_source source, bf_arena *arena, bf_xpp_model *model, bf_error *err)
{
    *model = (bf_xpp_model){.text.where = {source.path, 1}};
    reader r = {.arena = arena, .model = model, .scope.text = &model->text, .err = err};
    const bf_status status = read_all(&r, source);
    const bf_model_text *text = &model->text;
    void *const grown[] = {text->parameters.items, text->variables.items, text->angles.items,
                           text->defines.items,    text->equations.items, model->aux.items,
                           r.starts.items,         r.options.items,       r.scope.functions,
                           text->events,           model->tables.items};
    for (int i = 0; i < BF_COUNT(grown); i++) bf_arena_adopt(arena, grown[i]);
    return status;
}
