/* XPPAUT's precedence differs from ours: | binds like +, & like *, and the comparisons like ^, all from
 * left to right. So a formula is parsed by its rules, and written out with the brackets that keep them. */
#include "formats/xpp.h"

#include "model/lexer.h"

#include <math.h>
#include <strings.h>

enum { DEEPEST = 150, MOST_WORK = 2000000, LONGEST = 1 << 20 };

/* The arguments of the function being expanded, and the counter of a sum. */
typedef struct {
    bf_names names;
    const char *const *values;
    const char *counter;
} bindings;

typedef struct {
    bf_xpp_scope *scope;
    bf_arena *arena;
    bf_where where;
    bf_token token;
    bindings bound;
    int depth;
    bf_error *err;
} translator;

static bf_status translate_level(translator *t, int level, bf_text *out);

int bf_xpp_find(bf_entries entries, const char *name)
{
    for (int i = 0; i < entries.count; i++)
        if (strcasecmp(entries.items[i].name, name) == 0) return i;
    return -1;
}

bf_status bf_xpp_refuse(const char *word, const char *what, bf_where where, bf_error *err)
{
    return bf_fail_at(err, where, "'%.60s': basinfate integrates ordinary differential equations, without %s",
                      word, what);
}

static void advance(translator *t)
{
    t->token = bf_token_at(t->token.end);
}

static bool accept(translator *t, const char *text)
{
    if (t->token.kind == BF_TOKEN_NUMBER || strcasecmp(t->token.text, text) != 0) return false;
    advance(t);
    return true;
}

static const char *accept_any(translator *t, const char *const *symbols)
{
    while (*symbols && !accept(t, *symbols)) symbols++;
    return *symbols;
}

static bf_status expect(translator *t, const char *text)
{
    return accept(t, text) ? BF_OK
                           : bf_fail_at(t->err, t->where, "expected '%s' at '%.40s'", text, t->token.start);
}

/* One whole expression, as a string in the arena. */
static bf_status translate_part(translator *t, const char **text)
{
    bf_text part = {0};
    const bf_status status = translate_level(t, 0, &part);
    t->scope->work += (long)part.length / 32;
    *text = bf_text_finish(&part, t->arena);
    return status;
}

static bf_status translate_group(translator *t, const char *keyword, const char **text)
{
    if (keyword) BF_TRY(expect(t, keyword));
    BF_TRY(expect(t, "("));
    BF_TRY(translate_part(t, text));
    return expect(t, ")");
}

static bf_status translate_arguments(translator *t, const char **values, int most, int *count)
{
    BF_TRY(expect(t, "("));
    *count = 0;
    do {
        if (*count == most)
            return bf_fail_at(t->err, t->where, "too many arguments at '%.40s'", t->token.start);
        BF_TRY(translate_part(t, &values[(*count)++]));
    } while (accept(t, ","));
    return expect(t, ")");
}

static bf_status translate_if(translator *t, bf_text *out)
{
    const char *condition, *yes, *no;
    BF_TRY(translate_group(t, NULL, &condition));
    BF_TRY(translate_group(t, "then", &yes));
    BF_TRY(translate_group(t, "else", &no));
    bf_text_printf(out, "if(%s, %s, %s)", condition, yes, no);
    return BF_OK;
}

/* A whole number that is written with numbers alone. */
static bf_status fixed_index(const translator *t, const char *text, int *index)
{
    double value = 0;
    if (bf_parse_number((bf_formula){.text = text, .where = t->where}, &value, t->err) || fabs(value) > 1e5)
        return bf_fail_at(t->err, t->where, "sum and shift need fixed whole numbers, not '%.60s'", text);
    *index = (int)value;
    return BF_OK;
}

/* sum(first, last)of(term), in which i' counts. */
static bf_status translate_sum(translator *t, bf_text *out)
{
    const char *ends[2] = {"", ""}, *outer = t->bound.counter, *term;
    int count, first = 0, last = 0;
    BF_TRY(translate_arguments(t, ends, 2, &count));
    BF_TRY(fixed_index(t, ends[0], &first));
    BF_TRY(fixed_index(t, ends[1], &last));
    const bf_token start = t->token;
    bf_text_printf(out, "(0");
    for (int i = first; i == first || i <= last; i++) {
        t->token = start;
        t->bound.counter = bf_format(t->arena, "%d", i);
        BF_TRY(translate_group(t, "of", &term));
        if (i <= last) bf_text_printf(out, " + (%s)", term);
    }
    t->bound.counter = outer;
    bf_text_printf(out, ")");
    return BF_OK;
}

/* shift(name, k) is the k-th declaration after that of the name. */
static bf_status translate_shift(translator *t, bf_text *out)
{
    const bf_model_text *text = t->scope->text;
    const bf_entries lists[] = {text->variables, text->defines, text->parameters};
    const char *arguments[2] = {"", ""};
    int count, offset = 0;
    BF_TRY(translate_arguments(t, arguments, 2, &count));
    BF_TRY(fixed_index(t, arguments[1], &offset));
    for (int k = 0; k < BF_COUNT(lists); k++) {
        const int at = bf_xpp_find(lists[k], arguments[0]);
        if (at < 0 || at + offset < 0 || at + offset >= lists[k].count) continue;
        bf_text_printf(out, "%s", lists[k].items[at + offset].name);
        return BF_OK;
    }
    return bf_fail_at(t->err, t->where, "shift(%.60s, %d) names nothing", arguments[0], offset);
}

static bf_status translate_whole(translator *t, const char *text, const char **out)
{
    t->token = bf_token_at(text);
    BF_TRY(translate_part(t, out));
    return t->token.kind == BF_TOKEN_END
               ? BF_OK
               : bf_fail_at(t->err, t->where, "expected an operator at '%.40s'", t->token.start);
}

static bf_status expand_function(translator *t, const bf_xpp_function *function, bf_text *out)
{
    const char *values[20], *body;
    int count;
    BF_TRY(translate_arguments(t, values, BF_COUNT(values), &count));
    if (count != function->arguments.count)
        return bf_fail_at(t->err, t->where, "%s takes %d arguments, not %d", function->name,
                          function->arguments.count, count);
    translator inner = *t;
    inner.bound = (bindings){function->arguments, values, NULL};
    BF_TRY(translate_whole(&inner, function->body, &body));
    bf_text_printf(out, "(%s)", body);
    return BF_OK;
}

static bf_status translate_call(translator *t, char *name, bf_text *out)
{
    static const char *const refused[][2] = {{"delay", "delays"},  {"del_shft", "delays"},
                                             {"ran", "noise"},     {"normal", "noise"},
                                             {"poisson", "noise"}, {"int", "integral equations"}};
    static const char *const renamed[][3] = {{"heav", "(0 <= (", "))"},
                                             {"flr", "floor(", ")"},
                                             {"ceil", "(-floor(-(", ")))"},
                                             {"erfc", "(1 - erf(", "))"},
                                             {"not", "(0 == (", "))"}};
    for (int i = 0; i < t->scope->function_count; i++)
        if (strcasecmp(t->scope->functions[i].name, name) == 0)
            return expand_function(t, &t->scope->functions[i], out);
    for (char *c = name; *c; c++) *c = (char)(*c >= 'A' && *c <= 'Z' ? *c - 'A' + 'a' : *c);
    for (int i = 0; i < BF_COUNT(refused); i++)
        if (bf_same(name, refused[i][0])) return bf_xpp_refuse(name, refused[i][1], t->where, t->err);
    if (bf_same(name, "if")) return translate_if(t, out);
    if (bf_same(name, "sum")) return translate_sum(t, out);
    if (bf_same(name, "shift")) return translate_shift(t, out);

    const char *values[3], *opening = bf_format(t->arena, "%s(", name), *closing = ")";
    int count;
    for (int i = 0; i < BF_COUNT(renamed); i++)
        if (bf_same(name, renamed[i][0])) opening = renamed[i][1], closing = renamed[i][2];
    BF_TRY(translate_arguments(t, values, BF_COUNT(values), &count));
    for (int i = 0; i < count; i++) bf_text_printf(out, "%s%s", i ? ", " : opening, values[i]);
    bf_text_printf(out, "%s", closing);
    return BF_OK;
}

static void translate_name(translator *t, const char *name, bf_text *out)
{
    const bf_model_text *text = t->scope->text;
    const bf_entries lists[] = {text->variables, text->defines, text->parameters};
    const char *value =
        t->bound.counter && strcasecmp(name, "i") == 0 && accept(t, "'") ? t->bound.counter : NULL;
    for (int i = 0; !value && i < t->bound.names.count; i++)
        if (strcasecmp(t->bound.names.items[i], name) == 0) value = t->bound.values[i];
    if (!value && strcasecmp(name, "t") == 0)
        value = bf_format(t->arena, "t + %s", bf_exact(t->scope->t0).text);
    if (value) {
        bf_text_printf(out, bf_token_at(bf_token_at(value).end).kind == BF_TOKEN_END ? "%s" : "(%s)", value);
        return;
    }
    if (strcasecmp(name, "pi") == 0) name = "pi";
    for (int k = 0; k < BF_COUNT(lists); k++) {
        const int at = bf_xpp_find(lists[k], name);
        if (at >= 0) name = lists[k].items[at].name;
        t->scope->work += lists[k].count / 200;
    }
    bf_text_printf(out, "%s", name);
}

static bf_status translate_atom(translator *t, bf_text *out)
{
    bf_token token = t->token;
    const char *inner;
    if (accept(t, "+")) return translate_level(t, 2, out);
    if (accept(t, "-")) {
        bf_text_printf(out, "(-");
        BF_TRY(translate_level(t, 2, out));
        bf_text_printf(out, ")");
    } else if (token.kind == BF_TOKEN_NUMBER) {
        advance(t);
        bf_text_printf(out, "%s", token.text);
    } else if (token.kind == BF_TOKEN_NAME) {
        advance(t);
        if (bf_token_is(&t->token, "(") || *t->token.start == '{') return translate_call(t, token.text, out);
        translate_name(t, token.text, out);
    } else {
        BF_TRY(translate_group(t, NULL, &inner));
        bf_text_printf(out, "(%s)", inner);
    }
    return BF_OK;
}

/* Puts an opening bracket before what has been written from `start` on. */
static void open_bracket(bf_text *out, size_t start)
{
    bf_text_append(out, "(", 1);
    memmove(out->data + start + 1, out->data + start, out->length - 1 - start);
    out->data[start] = '(';
}

static bf_status translate_level(translator *t, int level, bf_text *out)
{
    static const char *const operators[3][8] = {
        {"+", "-", "|"}, {"*", "/", "&"}, {"^", "<", ">", "<=", ">=", "==", "!="}};
    if (++t->depth > DEEPEST || ++t->scope->work > MOST_WORK || out->length > LONGEST)
        return bf_fail_at(
            t->err, t->where,
            "with its functions written out, the formula is past the limits on nesting and length");
    const size_t start = out->length;
    BF_TRY(level == 2 ? translate_atom(t, out) : translate_level(t, level + 1, out));
    for (const char *symbol; (symbol = accept_any(t, operators[level]));) {
        const bool logical = *symbol == '|' || *symbol == '&', bracketed = logical || level == 2;
        if (bracketed) open_bracket(out, start);
        t->scope->work += bracketed ? (long)(out->length - start) / 1000 : 0;
        bf_text_printf(out, " %s ", *symbol == '|' ? "or" : *symbol == '&' ? "and" : symbol);
        BF_TRY(level == 2 ? translate_atom(t, out) : translate_level(t, level + 1, out));
        if (bracketed) bf_text_printf(out, ")");
    }
    t->depth--;
    return BF_OK;
}

bf_status bf_xpp_translate(bf_xpp_scope *scope, bf_formula *formula, bf_arena *arena, bf_error *err)
{
    bf_arena scratch = {0};
    translator t = {.scope = scope, .arena = &scratch, .where = formula->where, .err = err};
    const char *text = "";
    const bf_status status = translate_whole(&t, formula->text, &text);
    formula->text = bf_format(arena, "%s", text);
    bf_arena_free(&scratch);
    return status;
}
