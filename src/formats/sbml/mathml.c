#include "formats/sbml/reader.h"

/* Functions that call one another can swell without end, so the nodes' depth and the text are limited. */
enum { DEEPEST_NODE = 1000, MOST_MEGABYTES = 16, GREATEST_FACTORIAL = 170 };
#define NO_NUMBER "log(-1)"

/* A call of one of the file's functions. Its arguments are read where they are used, as the caller would. */
typedef struct call {
    const FunctionDefinition_t *function;
    const ASTNode_t *node;
    const struct call *caller;
} call;

typedef struct {
    bf_sbml_reader *r;
    bf_math math;
    bf_text out;
} writer;

/* In `form`, # is the only argument, or # and @ are the two. */
static const struct {
    ASTNodeType_t type;
    const char *form;
} forms[] = {
    {AST_NAME_AVOGADRO, "6.02214179e23"},
    {AST_NAME_TIME, "t"},
    {AST_CONSTANT_E, "exp(1)"},
    {AST_CONSTANT_PI, "pi"},
    {AST_CONSTANT_FALSE, "0"},
    {AST_CONSTANT_TRUE, "1"},
    {AST_DIVIDE, "(#/@)"},
    {AST_POWER, "(#^@)"},
    {AST_FUNCTION_POWER, "(#^@)"},
    {AST_MINUS, "(-#)"},
    {AST_MINUS, "(# - @)"},
    {AST_FUNCTION_ROOT, "sqrt(#)"},
    {AST_FUNCTION_ROOT, "(@^(1/#))"},
    {AST_FUNCTION_LOG, "log10(#)"},
    {AST_FUNCTION_LOG, "(log(@)/log(#))"},
    {AST_FUNCTION_LN, "log(#)"},
    {AST_FUNCTION_EXP, "exp(#)"},
    {AST_FUNCTION_ABS, "abs(#)"},
    {AST_FUNCTION_FLOOR, "floor(#)"},
    {AST_FUNCTION_CEILING, "(-floor(-#))"},
    {AST_FUNCTION_QUOTIENT, "(sign(#/@)*floor(abs(#/@)))"},
    {AST_FUNCTION_REM, "(sign(#)*mod(abs(#), abs(@)))"},
    {AST_FUNCTION_SIN, "sin(#)"},
    {AST_FUNCTION_COS, "cos(#)"},
    {AST_FUNCTION_TAN, "tan(#)"},
    {AST_FUNCTION_CSC, "(1/sin(#))"},
    {AST_FUNCTION_SEC, "(1/cos(#))"},
    {AST_FUNCTION_COT, "(cos(#)/sin(#))"},
    {AST_FUNCTION_SINH, "sinh(#)"},
    {AST_FUNCTION_COSH, "cosh(#)"},
    {AST_FUNCTION_TANH, "tanh(#)"},
    {AST_FUNCTION_CSCH, "(1/sinh(#))"},
    {AST_FUNCTION_SECH, "(1/cosh(#))"},
    {AST_FUNCTION_COTH, "(1/tanh(#))"},
    {AST_FUNCTION_ARCSIN, "asin(#)"},
    {AST_FUNCTION_ARCCOS, "acos(#)"},
    {AST_FUNCTION_ARCTAN, "atan(#)"},
    {AST_FUNCTION_ARCCSC, "asin(1/#)"},
    {AST_FUNCTION_ARCSEC, "acos(1/#)"},
    {AST_FUNCTION_ARCCOT, "atan(1/#)"},
    {AST_FUNCTION_ARCSINH, "if(# < 0, -log(sqrt(#^2 + 1) - #), log(sqrt(#^2 + 1) + #))"},
    {AST_FUNCTION_ARCCOSH, "log(# + sqrt(#^2 - 1))"},
    {AST_FUNCTION_ARCTANH, "(log((1 + #)/(1 - #))/2)"},
    {AST_FUNCTION_ARCCSCH, "(sign(#)*log((1 + sqrt(1 + #^2))/abs(#)))"},
    {AST_FUNCTION_ARCSECH, "log((1 + sqrt(1 - #^2))/#)"},
    {AST_FUNCTION_ARCCOTH, "(log((# + 1)/(# - 1))/2)"},
    {AST_LOGICAL_NOT, "(not #)"},
    {AST_LOGICAL_IMPLIES, "(not # or @)"},
};

/* Those that take any number of arguments. `alone` is the form for one, and `empty` for none. */
static const struct {
    ASTNodeType_t type;
    const char *opening, *joint, *alone, *empty;
} chains[] = {
    {AST_PLUS, "(", " + ", "#", "0"},
    {AST_TIMES, "(", "*", "#", "1"},
    {AST_LOGICAL_AND, "(", " and ", "(# and 1)", "1"},
    {AST_LOGICAL_OR, "(", " or ", "(# or 0)", "0"},
    {AST_FUNCTION_MIN, "min(", ", ", "#", NULL},
    {AST_FUNCTION_MAX, "max(", ", ", "#", NULL},
    {AST_RELATIONAL_EQ, "(", " == ", "1", NULL},
    {AST_RELATIONAL_NEQ, "(", " != ", NULL, NULL},
    {AST_RELATIONAL_LT, "(", " < ", "1", NULL},
    {AST_RELATIONAL_LEQ, "(", " <= ", "1", NULL},
    {AST_RELATIONAL_GT, "(", " > ", "1", NULL},
    {AST_RELATIONAL_GEQ, "(", " >= ", "1", NULL},
};

static bf_status write_node(writer *w, const ASTNode_t *node, const call *within);

static void put(writer *w, const char *text)
{
    w->r->work += (int64_t)strlen(text);
    bf_text_append(&w->out, text, strlen(text));
}

static unsigned count_of(const ASTNode_t *node)
{
    return ASTNode_getNumChildren(node);
}

static const char *name_of(const ASTNode_t *node)
{
    return ASTNode_getName(node) ? ASTNode_getName(node) : "";
}

/* # and @ are the node's children from `first` on. */
static bf_status write_form(writer *w, const char *form, const ASTNode_t *node, unsigned first,
                            const call *within)
{
    for (; *form; form++)
        if (*form == '#' || *form == '@')
            BF_TRY(write_node(w, ASTNode_getChild(node, first + (*form == '@')), within));
        else
            put(w, (char[]){*form, '\0'});
    return BF_OK;
}

bf_phrase bf_sbml_number(double value)
{
    if (isfinite(value)) return bf_exact(value);
    return isnan(value) ? (bf_phrase){NO_NUMBER} : value > 0 ? (bf_phrase){"1/0"} : (bf_phrase){"-1/0"};
}

static void write_number(writer *w, double value)
{
    put(w, "(");
    put(w, bf_sbml_number(value).text);
    put(w, ")");
}

/* libSBML reads a + b + c as (a + b) + c, which would soon pass our own limit on nesting. */
static bf_status write_chain(writer *w, int kind, const ASTNode_t *node, const call *within)
{
    const ASTNode_t **levels = NULL;
    const bool nests = chains[kind].type == AST_PLUS || chains[kind].type == AST_TIMES;
    int count = 0;
    do *BF_APPEND(levels, count) = node;
    while (node = ASTNode_getChild(node, 0),
           nests && ASTNode_getType(node) == chains[kind].type && count_of(node) > 1);
    bf_arena_adopt(w->r->arena, levels);
    put(w, chains[kind].opening);
    BF_TRY(write_node(w, node, within));
    while (count--)
        for (unsigned k = 1; k < count_of(levels[count]); k++) {
            put(w, chains[kind].joint);
            BF_TRY(write_node(w, ASTNode_getChild(levels[count], k), within));
        }
    put(w, ")");
    return BF_OK;
}

static bf_status write_pieces(writer *w, const ASTNode_t *node, const call *within)
{
    const unsigned count = count_of(node);
    for (unsigned k = 0; k + 1 < count; k += 2) BF_TRY(write_form(w, "if(@, #, ", node, k, within));
    BF_TRY(write_form(w, count % 2 ? "#" : NO_NUMBER, node, count - 1, within));
    for (unsigned k = 0; k + 1 < count; k += 2) put(w, ")");
    return BF_OK;
}

/* In terms of "and" and "or", so that it can be a trigger. */
static bf_status write_xor(writer *w, const ASTNode_t *node, unsigned count, const call *within)
{
    if (count < 2) return write_form(w, count ? "(# or 0)" : "0", node, 0, within);
    for (int negated = 0; negated < 2; negated++) {
        BF_TRY(write_form(w, negated ? " or not # and " : "(# and not ", node, count - 1, within));
        BF_TRY(write_xor(w, node, count - 1, within));
    }
    put(w, ")");
    return BF_OK;
}

static bf_status write_factorial(writer *w, const ASTNode_t *node, const call *within)
{
    put(w, "(1");
    for (int k = 2; k <= GREATEST_FACTORIAL + 1; k++)
        BF_TRY(write_form(w, bf_format(w->r->arena, "*if(# < %d, 1, %d)", k, k), node, 0, within));
    put(w, ")");
    return BF_OK;
}

static bf_status write_symbol(writer *w, const ASTNode_t *node, bool rate, const call *within)
{
    for (unsigned k = 0; within && ASTNode_getType(node) == AST_NAME && k < count_of(within->node); k++) {
        if (!bf_same(name_of(FunctionDefinition_getArgument(within->function, k)), name_of(node))) continue;
        const ASTNode_t *argument = ASTNode_getChild(within->node, k);
        return rate ? write_symbol(w, argument, true, within->caller)
                    : write_node(w, argument, within->caller);
    }
    if (ASTNode_getType(node) != AST_NAME)
        return bf_fail_at(w->r->err, w->math.where, "rateOf takes one name");
    bf_symbol *s;
    const char *text;
    BF_TRY(bf_sbml_find(w->r, name_of(node), within ? NULL : w->math.reaction, w->math.where, &s));
    BF_TRY(w->r->mention(w->r, s, rate, w->math.where, &text));
    put(w, text);
    return BF_OK;
}

static bf_status write_call(writer *w, const ASTNode_t *node, const call *within)
{
    const call own = {Model_getFunctionDefinitionById(w->r->model, name_of(node)), node, within};
    const ASTNode_t *body = own.function ? FunctionDefinition_getBody(own.function) : NULL;
    if (!body)
        return bf_fail_at(w->r->err, w->math.where, "the function '%.200s' is not defined", name_of(node));
    if (FunctionDefinition_getNumArguments(own.function) != count_of(node))
        return bf_fail_at(w->r->err, w->math.where, "the function '%.200s' takes %u arguments, not %u",
                          name_of(node), FunctionDefinition_getNumArguments(own.function), count_of(node));
    return write_node(w, body, &own);
}

static bf_status write_operation(writer *w, const ASTNode_t *node, const call *within)
{
    const ASTNodeType_t type = ASTNode_getType(node);
    const unsigned count = count_of(node);
    w->r->moves |= type == AST_NAME_TIME;
    for (int k = 0; k < BF_COUNT(forms); k++)
        if (forms[k].type == type && count == (strchr(forms[k].form, '@')   ? 2
                                               : strchr(forms[k].form, '#') ? 1
                                                                            : 0))
            return write_form(w, forms[k].form, node, 0, within);
    for (int k = 0; k < BF_COUNT(chains); k++) {
        const char *form = count ? chains[k].alone : chains[k].empty;
        if (chains[k].type == type && count > 1) return write_chain(w, k, node, within);
        if (chains[k].type == type && form) return write_form(w, form, node, 0, within);
    }
    if (type == AST_NAME) return write_symbol(w, node, false, within);
    if (type == AST_FUNCTION) return write_call(w, node, within);
    if (type == AST_FUNCTION_PIECEWISE) return write_pieces(w, node, within);
    if (type == AST_LOGICAL_XOR) return write_xor(w, node, count, within);
    if (type == AST_FUNCTION_FACTORIAL && count == 1) return write_factorial(w, node, within);
    if (type == AST_FUNCTION_RATE_OF && count == 1)
        return write_symbol(w, ASTNode_getChild(node, 0), true, within);
    if (type == AST_FUNCTION_DELAY)
        return bf_fail_at(w->r->err, w->math.where,
                          "basinfate integrates ordinary differential equations, without delays");
    return bf_fail_at(w->r->err, w->math.where, "cannot read the operation '%.200s' with %u arguments",
                      name_of(node), count);
}

static bf_status write_node(writer *w, const ASTNode_t *node, const call *within)
{
    bf_sbml_reader *r = w->r;
    if (r->depth == DEEPEST_NODE)
        return bf_fail_at(r->err, w->math.where, "this formula calls itself, or is nested more than %d deep",
                          DEEPEST_NODE);
    if (++r->work > (int64_t)MOST_MEGABYTES << 20)
        return bf_fail_at(r->err, w->math.where,
                          "with their functions written out, the formulas pass the limit of %d MB",
                          MOST_MEGABYTES);
    r->depth++;
    if (ASTNode_isNumber(node))
        write_number(w, ASTNode_isInteger(node) ? (double)ASTNode_getInteger(node) : ASTNode_getReal(node));
    else
        BF_TRY(write_operation(w, node, within));
    r->depth--;
    return BF_OK;
}

bf_status bf_sbml_translate(bf_sbml_reader *r, bf_math math, const char **text)
{
    writer w = {r, math, {0}};
    const bf_status status = write_node(&w, math.node, NULL);
    *text = bf_text_finish(&w.out, r->arena);
    return status;
}
