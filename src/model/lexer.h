/* The words of an expression, typed or pasted from a paper. */
#ifndef BF_LEXER_H
#define BF_LEXER_H

#include "base/text.h"

enum { BF_LONGEST_NAME = 128 }; /* bytes */

typedef enum {
    BF_TOKEN_END,
    BF_TOKEN_NUMBER,
    BF_TOKEN_NAME,
    BF_TOKEN_SYMBOL,
    BF_TOKEN_SUPERSCRIPT,
    BF_TOKEN_BAD
} bf_token_kind;

typedef struct {
    bf_token_kind kind;
    const char *start, *end;        /* in the source */
    char text[BF_LONGEST_NAME + 1]; /* a name or symbol in its standard spelling */
    double value;                   /* of a number or superscript */
} bf_token;

bf_token bf_token_at(const char *cursor);

static inline bool bf_token_is(const bf_token *token, const char *text)
{
    return (token->kind == BF_TOKEN_SYMBOL || token->kind == BF_TOKEN_NAME) && bf_same(token->text, text);
}

/* Refuses what cannot be the name of anything new. */
bf_status bf_name_check(const char *name, bf_where where, bf_error *err);

/* The standard spelling of a text that is one name (subscript digits become plain ones, the micro
 * sign becomes mu); any other text unchanged. */
const char *bf_name_spelling(bf_arena *arena, const char *text);

#endif
