/* Recursive descent. From loosest to tightest: or, and, not, comparisons, + -, * /, unary minus, ^. */
#include "model/parser.h"

#include "model/lexer.h"

#include <math.h>

/* Levels of nesting: in one formula, and with those that it uses, which are read on the same stack. */
enum { DEEPEST = 200, DEEPEST_IN_ALL = 2000 };

typedef struct bf_parser {
    const bf_scope *scope;
    bf_graph *graph;
    bf_formula formula;
    bf_token token;
    const char *previous; /* where the token before starts */
    int depth;
    bf_error *err;
} parser;

/* A value and, if it is a truth value, its margin. */
typedef struct {
    int node, margin;
} term;

static bf_status parse_or(parser *p, term *out);
static bf_status parse_unary(parser *p, term *out);

static term number(int node)
{
    return (term){node, -1};
}

static void advance(parser *p)
{
    p->previous = p->token.start;
    p->token = bf_token_at(p->token.end);
}

const bf_token *bf_parser_token(const parser *p)
{
    return &p->token;
}

void bf_parser_move(parser *p, const char *cursor)
{
    p->previous = cursor - 1;
    p->token = bf_token_at(cursor);
}

bool bf_parser_accept(parser *p, const char *text)
{
    if (!bf_token_is(&p->token, text)) return false;
    advance(p);
    return true;
}

static bf_status unexpected(const parser *p, const char *wanted)
{
    const bf_token *token = &p->token;
    const bf_where where = p->formula.where;
    const int length = (int)fmin((double)(token->end - token->start), 40);
    if (token->kind == BF_TOKEN_END)
        return bf_fail_at(p->err, where, "'%.200s' ends where %s should follow", p->formula.text, wanted);
    return bf_fail_at(p->err, where, "found '%.*s' where %s should be, in '%.200s'", length, token->start,
                      wanted, p->formula.text);
}

static bf_status missing_times(const parser *p)
{
    int before = (int)(p->token.start - p->previous);
    while (before > 0 && p->previous[before - 1] == ' ') before--;
    return bf_fail_at(p->err, p->formula.where, "missing '*': write %.*s*%.40s", before, p->previous,
                      p->token.start);
}

bf_status bf_parser_expect(parser *p, const char *symbol, const char *wanted)
{
    return bf_parser_accept(p, symbol) ? BF_OK : unexpected(p, wanted);
}

/* Functions that are shorthand for other operations. */
typedef enum { LN, LOG10, TAN, SINH, COSH, SIGN, MOD, ATAN2, SHORTHANDS } shorthand;
static const char *const shorthands[SHORTHANDS] = {"ln",   "log10", "tan", "sinh",
                                                   "cosh", "sign",  "mod", "atan2"};

static int expand(bf_graph *g, shorthand function, int a, int b)
{
    switch (function) {
    case LN: return bf_unary(g, BF_LOG, a);
    case LOG10: return bf_divide(g, bf_unary(g, BF_LOG, a), bf_constant(g, M_LN10));
    case TAN: return bf_divide(g, bf_unary(g, BF_SIN, a), bf_unary(g, BF_COS, a));
    case SIGN: return bf_subtract(g, bf_binary(g, BF_LESS, BF_ZERO, a), bf_binary(g, BF_LESS, a, BF_ZERO));
    case MOD: return bf_subtract(g, a, bf_multiply(g, b, bf_unary(g, BF_FLOOR, bf_divide(g, a, b))));
    case ATAN2: {
        /* The divisor is never -0, nor 0 at the origin. */
        const int turn = bf_apply(g, BF_IF, bf_binary(g, BF_LESS, a, BF_ZERO), bf_constant(g, -M_PI),
                                  bf_constant(g, M_PI)),
                  across = bf_binary(g, BF_MAX, bf_unary(g, BF_ABS, b), bf_constant(g, 1e-300)),
                  angle = bf_unary(g, BF_ATAN, bf_divide(g, a, across));
        return bf_apply(g, BF_IF, bf_binary(g, BF_LESS, b, BF_ZERO), bf_subtract(g, turn, angle), angle);
    }
    default: {
        const int up = bf_unary(g, BF_EXP, a), down = bf_unary(g, BF_EXP, bf_unary(g, BF_NEGATE, a));
        return bf_multiply(g, bf_constant(g, 0.5),
                           bf_binary(g, function == SINH ? BF_SUBTRACT : BF_ADD, up, down));
    }
    }
}

static int find_operation(const char *name)
{
    for (int op = 0; op < BF_OPERATIONS; op++)
        if (bf_operations[op].name && bf_same(bf_operations[op].name, name)) return op;
    return -1;
}

static bf_status parse_builtin(parser *p, const char *name, int op, int short_for, term *out)
{
    const int arity = op >= 0 ? bf_operations[op].arity : short_for >= MOD ? 2 : 1;
    int args[3] = {0}, count = 0;
    do {
        term argument;
        BF_TRY(parse_or(p, &argument));
        if (count == 2 && (op == BF_MIN || op == BF_MAX))
            args[0] = bf_binary(p->graph, (bf_op)op, args[0], args[--count]);
        if (count < arity) args[count] = argument.node;
        count++;
    } while (bf_parser_accept(p, ","));
    BF_TRY(bf_parser_expect(p, ")", "')'"));
    if (count != arity)
        return bf_fail_at(p->err, p->formula.where, "%s takes %d argument%s, not %d", name, arity,
                          arity > 1 ? "s" : "", count);
    *out = number(op >= 0 ? bf_apply(p->graph, (bf_op)op, args[0], args[1], args[2])
                          : expand(p->graph, (shorthand)short_for, args[0], args[1]));
    return BF_OK;
}

/* Splits what follows an opening bracket at its outermost commas. Returns the place after the closing
 * bracket, or NULL if there is none. */
static const char *split_arguments(bf_arena *arena, const char *start, bf_names *arguments)
{
    const char **items = NULL, *end = NULL;
    int count = 0, depth = 0;
    for (const char *c = start; *c && !end; c++) {
        if (*c == '"' && strchr(c + 1, '"')) c = strchr(c + 1, '"');
        depth += (*c == '(' || *c == '[') - (*c == ')' || *c == ']');
        if (depth < 0) end = c + 1;
        if (depth >= 0 && (depth > 0 || *c != ',')) continue;
        const char *argument = bf_trimmed(arena, start, (size_t)(c - start));
        if (*argument || count || !end) *BF_APPEND(items, count) = argument;
        start = c + 1;
    }
    *arguments = (bf_names){bf_arena_adopt(arena, items), count};
    return end;
}

bool bf_split_call(bf_arena *arena, const char *text, const char **name, bf_names *arguments)
{
    const bf_token first = bf_token_at(text), bracket = bf_token_at(first.end);
    if (first.kind != BF_TOKEN_NAME || !bf_token_is(&bracket, "(")) return false;
    *name = bf_format(arena, "%s", first.text);
    const char *end = split_arguments(arena, bracket.end, arguments);
    return end && bf_token_at(end).kind == BF_TOKEN_END;
}

/* The current token is the opening bracket. */
static bf_status parse_supplied(parser *p, int function, term *out)
{
    bf_arena arena = {0};
    bf_names arguments;
    const char *end = split_arguments(&arena, p->token.end, &arguments);
    bf_call call = {.function = function, .count = arguments.count, .where = p->formula.where};
    for (int i = 0; i < arguments.count && i < 2; i++)
        call.arguments[i] = bf_name_spelling(&arena, arguments.items[i]);
    *out = number(0);
    const bf_status status = end ? p->scope->call(p->scope->context, &call, &out->node, p->err)
                                 : bf_fail_at(p->err, call.where, "missing ')' in '%.200s'", p->formula.text);
    bf_arena_free(&arena);
    if (status) return status;
    bf_parser_move(p, end);
    return BF_OK;
}

static bf_status unknown_function(const parser *p, const char *name)
{
    const char *known[BF_OPERATIONS + SHORTHANDS + 32];
    int count = 0, index;
    if (bf_same(name, "pow"))
        return bf_fail_at(p->err, p->formula.where, "unknown function 'pow'; write a power as x^2");
    for (int i = 0; i < p->scope->functions.count && i < 32; i++)
        known[count++] = p->scope->functions.items[i];
    for (int op = 0; op < BF_OPERATIONS; op++)
        if (bf_operations[op].name) known[count++] = bf_operations[op].name;
    for (int i = 0; i < SHORTHANDS; i++) known[count++] = shorthands[i];
    return bf_names_choose((bf_names){known, count}, name, "function", p->formula.where, &index, p->err);
}

/* Habits from paper come before slips of the hand: to take rx for r would give a valid but wrong model. */
static bf_status unknown_name(const parser *p, const char *name)
{
    const bf_names names = p->scope->names;
    if (bf_same(name, "e") && bf_token_is(&p->token, "^"))
        return bf_fail_at(p->err, p->formula.where, "unknown name 'e'; write e^x as exp(x)");
    for (int i = 0; i < names.count; i++) {
        const size_t length = strlen(names.items[i]);
        if (strncmp(name, names.items[i], length) == 0 && bf_names_find(names, name + length) >= 0)
            return bf_fail_at(p->err, p->formula.where, "unknown name '%s'; for a product write %s*%s", name,
                              names.items[i], name + length);
    }
    int index;
    return bf_names_choose(names, name, "name", p->formula.where, &index, p->err);
}

/* The current token follows the name. */
static bf_status parse_series(parser *p, int index, term *out)
{
    const bf_scope *scope = p->scope;
    const bf_formula repeat = scope->series[index].repeat;
    bf_scope without_series = *scope;
    without_series.series_count = 0;
    int period = -1;
    if (repeat.text) BF_TRY(bf_parse(&without_series, repeat, &period, p->err));
    if (bf_parser_accept(p, "(")) {
        BF_TRY(parse_or(p, out));
        BF_TRY(bf_parser_expect(p, ")", "')'"));
    } else {
        BF_TRY(scope->resolve(scope->context, bf_names_find(scope->names, "t"), p->formula.where, &out->node,
                              p->err));
    }
    *out = number(bf_series_at(p->graph, scope->series, index, out->node, period));
    return BF_OK;
}

static bf_status parse_name(parser *p, term *out)
{
    const bf_scope *scope = p->scope;
    const bf_token name = p->token;
    const int index = bf_names_find(scope->names, name.text);
    const bool is_pi = index < 0 && (bf_same(name.text, "pi") || bf_same(name.text, "π"));
    advance(p);
    *out = number(-1);
    if (scope->claim) BF_TRY(scope->claim(scope->context, p, name.text, &out->node));
    if (out->node >= 0) return BF_OK;
    *out = number(is_pi ? bf_constant(p->graph, M_PI) : 0);
    for (int k = 0; k < scope->series_count; k++)
        if (bf_same(scope->series[k].name, name.text)) return parse_series(p, k, out);
    if (bf_token_is(&p->token, "(")) {
        const int supplied = bf_names_find(scope->functions, name.text), op = find_operation(name.text);
        const int short_for = bf_names_find((bf_names){shorthands, SHORTHANDS}, name.text);
        if (supplied >= 0) return parse_supplied(p, supplied, out);
        if (op < 0 && short_for < 0)
            return index >= 0 || is_pi ? missing_times(p) : unknown_function(p, name.text);
        advance(p);
        return parse_builtin(p, name.text, op, short_for, out);
    }
    if (is_pi) return BF_OK;
    if (!scope->resolve)
        return bf_fail_at(p->err, p->formula.where, "expected a number, found '%.200s'", p->formula.text);
    if (index < 0) return unknown_name(p, name.text);
    return scope->resolve(scope->context, index, p->formula.where, &out->node, p->err);
}

static bf_status parse_atom(parser *p, term *out)
{
    if (p->token.kind == BF_TOKEN_NAME) return parse_name(p, out);
    if (p->token.kind == BF_TOKEN_NUMBER) {
        *out = number(bf_constant(p->graph, p->token.value));
        advance(p);
        return BF_OK;
    }
    BF_TRY(bf_parser_expect(p, "(", "a number, a name or '('"));
    BF_TRY(parse_or(p, out));
    return bf_parser_expect(p, ")", "')'");
}

static bool starts_atom(const bf_token *token)
{
    if (token->kind == BF_TOKEN_NAME) return !bf_token_is(token, "and") && !bf_token_is(token, "or");
    return token->kind == BF_TOKEN_NUMBER || bf_token_is(token, "(");
}

static bf_status parse_power(parser *p, term *out)
{
    BF_TRY(parse_atom(p, out));
    if (p->token.kind == BF_TOKEN_SUPERSCRIPT) {
        *out = number(bf_binary(p->graph, BF_POWER, out->node, bf_constant(p->graph, p->token.value)));
        advance(p);
    }
    if (starts_atom(&p->token)) return missing_times(p);
    if (!bf_parser_accept(p, "^")) return BF_OK;
    term exponent;
    BF_TRY(parse_unary(p, &exponent));
    *out = number(bf_binary(p->graph, BF_POWER, out->node, exponent.node));
    return BF_OK;
}

/* All recursion passes through here, so the limits are checked here. */
static bf_status parse_unary(parser *p, term *out)
{
    if (++p->depth > DEEPEST)
        return bf_fail_at(p->err, p->formula.where, "the expression is nested more than %d deep", DEEPEST);
    if (p->graph->count > BF_MOST_NODES)
        return bf_fail_at(p->err, p->formula.where, "the expressions have more than %d operations",
                          BF_MOST_NODES);
    if (p->graph->open_levels == DEEPEST_IN_ALL)
        return bf_fail_at(p->err, p->formula.where,
                          "the expressions that lead here are nested more than %d deep in all",
                          DEEPEST_IN_ALL);
    const bool negative = bf_parser_accept(p, "-");
    p->graph->open_levels++;
    const bf_status status = negative || bf_parser_accept(p, "+") ? parse_unary(p, out) : parse_power(p, out);
    p->graph->open_levels--;
    BF_TRY(status);
    if (negative) *out = number(bf_unary(p->graph, BF_NEGATE, out->node));
    p->depth--;
    return BF_OK;
}

static bf_status parse_product(parser *p, term *out)
{
    BF_TRY(parse_unary(p, out));
    for (bool times; (times = bf_parser_accept(p, "*")) || bf_parser_accept(p, "/");) {
        term right;
        BF_TRY(parse_unary(p, &right));
        *out = number(bf_binary(p->graph, times ? BF_MULTIPLY : BF_DIVIDE, out->node, right.node));
    }
    return BF_OK;
}

static int zero_if_below(bf_graph *g, int sum, int least)
{
    return bf_apply(g, BF_IF, bf_binary(g, BF_LESS, bf_unary(g, BF_ABS, sum), least), BF_ZERO, sum);
}

static bf_status parse_sum(parser *p, term *out)
{
    bf_graph *g = p->graph;
    const double round_off = p->scope->round_off;
    int size = -1; /* of the terms so far, if that is needed */
    BF_TRY(parse_product(p, out));
    for (bool plus; (plus = bf_parser_accept(p, "+")) || bf_parser_accept(p, "-");) {
        term right;
        BF_TRY(parse_product(p, &right));
        if (round_off)
            size =
                bf_add(g, size < 0 ? bf_unary(g, BF_ABS, out->node) : size, bf_unary(g, BF_ABS, right.node));
        *out = number(bf_binary(g, plus ? BF_ADD : BF_SUBTRACT, out->node, right.node));
    }
    if (size >= 0) out->node = zero_if_below(g, out->node, bf_multiply(g, bf_constant(g, round_off), size));
    return BF_OK;
}

static term negation(bf_graph *g, term a)
{
    return (term){bf_binary(g, BF_EQUAL, a.node, BF_ZERO),
                  a.margin < 0 ? -1 : bf_unary(g, BF_NEGATE, a.margin)};
}

/* `op` is BF_MIN for "and" and BF_MAX for "or", on truth values and margins alike. */
static term join(bf_graph *g, bf_op op, term a, term b)
{
    const int first = bf_apply(g, BF_IF, a.node, BF_ONE, BF_ZERO),
              second = bf_apply(g, BF_IF, b.node, BF_ONE, BF_ZERO);
    return (term){bf_binary(g, op, first, second),
                  a.margin < 0 || b.margin < 0 ? -1 : bf_binary(g, op, a.margin, b.margin)};
}

static term compare(bf_graph *g, const char *symbol, int left, int right)
{
    if (symbol[0] == '=' || symbol[0] == '!') {
        const term equal = {bf_binary(g, BF_EQUAL, left, right),
                            bf_unary(g, BF_NEGATE, bf_unary(g, BF_ABS, bf_subtract(g, left, right)))};
        return symbol[0] == '=' ? equal : negation(g, equal);
    }
    const int smaller = symbol[0] == '<' ? left : right, larger = symbol[0] == '<' ? right : left;
    return (term){bf_binary(g, symbol[1] ? BF_AT_MOST : BF_LESS, smaller, larger),
                  bf_subtract(g, larger, smaller)};
}

/* As in a paper, a < b < c means a < b and b < c. */
static bf_status parse_comparison(parser *p, term *out)
{
    static const char *const comparisons[] = {"<", "<=", ">", ">=", "==", "!="};
    BF_TRY(parse_sum(p, out));
    int left = out->node;
    for (bool first = true;; first = false) {
        const int found = bf_names_find((bf_names){comparisons, BF_COUNT(comparisons)}, p->token.text);
        if (found < 0) return BF_OK;
        advance(p);
        term right;
        BF_TRY(parse_sum(p, &right));
        const term link = compare(p->graph, comparisons[found], left, right.node);
        *out = first ? link : join(p->graph, BF_MIN, *out, link);
        left = right.node;
    }
}

static bf_status parse_not(parser *p, term *out)
{
    int negations = 0;
    while (bf_parser_accept(p, "not")) negations++;
    BF_TRY(parse_comparison(p, out));
    while (negations-- > 0) *out = negation(p->graph, *out);
    return BF_OK;
}

static bf_status parse_and(parser *p, term *out)
{
    BF_TRY(parse_not(p, out));
    for (term right; bf_parser_accept(p, "and"); *out = join(p->graph, BF_MIN, *out, right))
        BF_TRY(parse_not(p, &right));
    return BF_OK;
}

static bf_status parse_or(parser *p, term *out)
{
    BF_TRY(parse_and(p, out));
    for (term right; bf_parser_accept(p, "or"); *out = join(p->graph, BF_MAX, *out, right))
        BF_TRY(parse_and(p, &right));
    return BF_OK;
}

bf_status bf_parser_expression(parser *p, int *node)
{
    term whole;
    BF_TRY(parse_or(p, &whole));
    *node = whole.node;
    return BF_OK;
}

static bf_status parse_whole(const bf_scope *scope, bf_formula formula, term *out, bf_error *err)
{
    parser p = {scope, scope->graph, formula, bf_token_at(formula.text), formula.text, 0, err};
    if (p.token.kind == BF_TOKEN_END) return bf_fail_at(err, formula.where, "a value is missing here");
    BF_TRY(parse_or(&p, out));
    if (bf_token_is(&p.token, ","))
        return bf_fail_at(err, formula.where, "stray comma in '%.200s'; decimals take a point", formula.text);
    return p.token.kind == BF_TOKEN_END ? BF_OK : unexpected(&p, "an operator");
}

bf_status bf_parse(const bf_scope *scope, bf_formula formula, int *node, bf_error *err)
{
    term whole;
    if (scope->expand) return scope->expand(scope, formula, false, node, err);
    BF_TRY(parse_whole(scope, formula, &whole, err));
    *node = whole.node;
    return BF_OK;
}

bf_status bf_parse_margin(const bf_scope *scope, bf_formula formula, int *node, bf_error *err)
{
    term whole;
    if (scope->expand) return scope->expand(scope, formula, true, node, err);
    BF_TRY(parse_whole(scope, formula, &whole, err));
    if (whole.margin < 0)
        return bf_fail_at(err, formula.where, "'%.200s' is not an inequality such as a*b > c", formula.text);
    *node = whole.margin;
    return BF_OK;
}

bf_status bf_parse_number(bf_formula formula, double *value, bf_error *err)
{
    const bf_scope scope = {.graph = bf_graph_new()};
    int node = BF_ZERO;
    const bf_status status = bf_parse(&scope, formula, &node, err);
    *value = scope.graph->nodes[node].value;
    bf_graph_free(scope.graph);
    if (status || isfinite(*value)) return status;
    return bf_fail_at(err, formula.where, "'%.200s' is not a finite number", formula.text);
}
