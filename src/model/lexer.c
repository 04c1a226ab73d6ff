#include "model/lexer.h"

#include <ctype.h>

/* Longer spellings first. */
static const char *const symbols[][2] = {
    {"**", "^"}, {"<=", "<="}, {">=", ">="}, {"==", "=="}, {"!=", "!="}, {"≤", "<="}, {"≥", ">="},
    {"≠", "!="}, {"×", "*"},   {"·", "*"},   {"⋅", "*"},   {"∙", "*"},   {"∗", "*"},  {"•", "*"},
    {"÷", "/"},  {"∕", "/"},   {"⁄", "/"},   {"−", "-"},   {"—", "-"},   {"[", "("},  {"]", ")"},
};

static bool is_letter(uint32_t code)
{
    if (code < 128) return isalpha((int)code) || code == '_';
    if (code == 0xB5) return true;
    if (code < 0xC0 || code == 0xD7 || code == 0xF7) return false;
    /* All but the blocks of punctuation and mathematical signs. */
    return code < 0x2000 || (code >= 0x2090 && code <= 0x209C) || (code >= 0x2100 && code <= 0x214F) ||
           code >= 0x3040;
}

static int superscript_digit(uint32_t code)
{
    if (code == 0xB9) return 1;
    if (code == 0xB2 || code == 0xB3) return (int)code - 0xB0;
    return code == 0x2070 || (code >= 0x2074 && code <= 0x2079) ? (int)code - 0x2070 : -1;
}

/* Equation editors set variables in Unicode's mathematical italics. */
static uint32_t upright(uint32_t code)
{
    if (code >= 0x1D434 && code <= 0x1D44D) return code - 0x1D434 + 'A';
    if (code >= 0x1D44E && code <= 0x1D467) return code - 0x1D44E + 'a';
    if (code >= 0x1D6FC && code <= 0x1D714) return code - 0x1D6FC + 0x3B1;
    if (code >= 0x2080 && code <= 0x2089) return code - 0x2080 + '0';
    return code == 0x210E ? 'h' : code == 0xB5 ? 0x3BC : code;
}

static void read_name(bf_token *token)
{
    size_t length = 0;
    token->kind = BF_TOKEN_NAME;
    for (const char *next = token->end;; token->end = next) {
        const uint32_t written = bf_next_character(&next), code = upright(written);
        if (!is_letter(code) && !(code >= '0' && code <= '9')) return;
        const char greek[2] = {(char)(0xC0 | code >> 6), (char)(0x80 | (code & 0x3F))}, ascii = (char)code;
        const size_t size = code < 128 ? 1 : code != written ? 2 : (size_t)(next - token->end);
        if (length + size > BF_LONGEST_NAME) {
            token->kind = BF_TOKEN_BAD;
            return;
        }
        memcpy(token->text + length, code < 128 ? &ascii : code != written ? greek : token->end, size);
        length += size;
    }
}

static const char *skip_digits(const char *cursor)
{
    return cursor + strspn(cursor, "0123456789");
}

/* Decimal only: strtod alone would also take 0x1 for a number. */
static void read_number(bf_token *token)
{
    const char *end = skip_digits(token->start);
    if (*end == '.') end = skip_digits(end + 1);
    if (*end == 'e' || *end == 'E') {
        const char *digits = end + 1 + (end[1] == '+' || end[1] == '-');
        if (isdigit((unsigned char)*digits)) end = skip_digits(digits);
    }
    token->end = end;
    token->kind = end - token->start > BF_LONGEST_NAME ? BF_TOKEN_BAD : BF_TOKEN_NUMBER;
    if (token->kind == BF_TOKEN_BAD) return;
    memcpy(token->text, token->start, (size_t)(end - token->start));
    token->value = strtod(token->text, NULL);
}

static void read_superscript(bf_token *token, bool negative)
{
    token->kind = BF_TOKEN_BAD;
    for (const char *next = token->end;; token->end = next) {
        const int digit = superscript_digit(bf_next_character(&next));
        if (digit < 0) return;
        token->kind = BF_TOKEN_SUPERSCRIPT;
        token->value = 10 * token->value + (negative ? -digit : digit);
    }
}

static void read_symbol(bf_token *token, const char *next)
{
    token->kind = BF_TOKEN_SYMBOL;
    for (int i = 0; i < BF_COUNT(symbols); i++) {
        const size_t length = strlen(symbols[i][0]);
        if (strncmp(token->start, symbols[i][0], length) != 0) continue;
        memcpy(token->text, symbols[i][1], strlen(symbols[i][1]));
        token->end = token->start + length;
        return;
    }
    token->text[0] = *token->start;
    token->end = next;
    if (!strchr("+-*/^(),<>", *token->start)) token->kind = BF_TOKEN_BAD;
}

bf_token bf_token_at(const char *cursor)
{
    while (isspace((unsigned char)*cursor)) cursor++;
    bf_token token = {.kind = BF_TOKEN_END, .start = cursor, .end = cursor};
    if (!*cursor) return token;

    const char *next = cursor;
    const uint32_t code = bf_next_character(&next);
    if (isdigit((unsigned char)cursor[*cursor == '.'])) {
        read_number(&token);
    } else if (is_letter(code)) {
        read_name(&token);
    } else if (code == 0x207B || superscript_digit(code) >= 0) {
        if (code == 0x207B) token.end = next;
        read_superscript(&token, code == 0x207B);
    } else {
        read_symbol(&token, next);
    }
    return token;
}

bf_status bf_name_check(const char *name, bf_where where, bf_error *err)
{
    static const char *const reserved[] = {"t", "pi", "and", "or", "not"};
    const bf_token token = bf_token_at(name);
    if (token.kind != BF_TOKEN_NAME || !bf_same(token.text, name))
        return bf_fail_at(
            err, where,
            "'%.200s' cannot be a name: use up to %d letters, digits and _, starting with a letter", name,
            BF_LONGEST_NAME);
    if (bf_names_find((bf_names){reserved, BF_COUNT(reserved)}, name) >= 0)
        return bf_fail_at(err, where, "the name '%s' is reserved; choose another", name);
    return BF_OK;
}

const char *bf_name_spelling(bf_arena *arena, const char *text)
{
    const bf_token token = bf_token_at(text);
    return token.kind == BF_TOKEN_NAME && !*token.end && !bf_same(token.text, text)
               ? bf_format(arena, "%s", token.text)
               : text;
}
