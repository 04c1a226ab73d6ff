#include "base/decode.h"

#include <iconv.h>

static const char *guess_encoding(const unsigned char *bytes, size_t length)
{
    if (length >= 4 && memcmp(bytes, "\xFF\xFE\0\0", 4) == 0) return "UTF-32LE";
    if (length >= 4 && memcmp(bytes, "\0\0\xFE\xFF", 4) == 0) return "UTF-32BE";
    if (length < 2) return "UTF-8";
    if (memcmp(bytes, "\xFF\xFE", 2) == 0 || (bytes[0] && !bytes[1])) return "UTF-16LE";
    if (memcmp(bytes, "\xFE\xFF", 2) == 0 || (!bytes[0] && bytes[1])) return "UTF-16BE";
    return "UTF-8";
}

/* NULL if the bytes are not in that encoding; otherwise the caller frees the result. */
static char *to_utf8(const char *encoding, const char *bytes, size_t length, size_t *converted)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) return NULL;
    size_t room = 3 * length;
    char *utf8 = BF_NEW(char, room + 1), *out = utf8, *in = (char *)bytes;
    const bool whole = iconv(converter, &in, &length, &out, &room) != (size_t)-1;
    iconv_close(converter);
    *converted = (size_t)(out - utf8);
    if (whole) return utf8;
    free(utf8);
    return NULL;
}

/* The ASCII that a typographic character stands for, or NULL to keep it. */
static const char *plain_form(uint32_t code)
{
    if (code == 0xFEFF || code == 0xAD || code == 0x2060 || (code >= 0x200B && code <= 0x200F)) return "";
    if (code == 0x1A) return ""; /* the end-of-file mark of DOS */
    if (code == 0xA0 || code == 0x202F || code == 0x3000 || (code >= 0x2000 && code <= 0x200A)) return " ";
    if (code == 0x2212 || (code >= 0x2010 && code <= 0x2013)) return "-";
    if (code == '\r' || code == '\f' || code == 0x85 || code == 0x2028 || code == 0x2029) return "\n";
    return NULL;
}

/* Works in place: no plain form is longer than what it replaces. */
static bf_status simplify(char *text, size_t length, const char *file, bf_error *err)
{
    char *out = text;
    int line = 1;
    for (const char *in = text; in < text + length;) {
        const char *start = in;
        const uint32_t code = bf_next_character(&in);
        if (code == '\r' && *in == '\n') continue;
        const char *plain = plain_form(code);
        if (!plain && code < ' ' && code != '\n' && code != '\t')
            return bf_fail_at(
                err, ((bf_where){file, line}),
                "this is not a text file (it holds the control character %u); save it as plain text", code);
        const size_t size = plain ? strlen(plain) : (size_t)(in - start);
        memmove(out, plain ? plain : start, size);
        line += size && *out == '\n';
        out += size;
    }
    *out = '\0';
    return BF_OK;
}

bf_status bf_decode(bf_arena *arena, const char *bytes, size_t length, const char *file, char **out,
                    bf_error *err)
{
    const char *encoding = guess_encoding((const unsigned char *)bytes, length);
    size_t converted = 0;
    char *text = to_utf8(encoding, bytes, length, &converted);
    if (!text && bf_same(encoding, "UTF-8")) text = to_utf8("WINDOWS-1252", bytes, length, &converted);
    if (!text)
        return bf_fail_at(err, ((bf_where){file, 0}),
                          "this is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8");
    *out = bf_arena_adopt(arena, text);
    return simplify(text, converted, file, err);
}
