/* Refuses what libSBML must not meet: a document type, whose entities could name other files or swell without
 * end, and elements so deep or so many in a formula that its recursion would overflow the stack. */
#include "formats/sbml/reader.h"

#include "base/numbers.h"

enum { DEEPEST_ELEMENT = 400, MOST_ARGUMENTS = 5000 };

static bf_where where_in(bf_source source, const char *place)
{
    bf_where where = {source.path, 1};
    for (const char *c = source.text; c < place; c++) where.line += *c == '\n';
    return where;
}

static const char *past(const char *text, const char *closing)
{
    const char *found = strstr(text, closing);
    return found ? found + strlen(closing) : text + strlen(text);
}

/* The place of the '>', or of the text's end. */
static const char *end_of_tag(const char *c)
{
    while (*(c += strcspn(c, ">\"'")) && *c != '>') c = past(c + 1, (char[]){*c, '\0'});
    return c;
}

static bool has_name(const char *tag, const char *name)
{
    const size_t length = strcspn(tag, " \t\r\n/>"), wanted = strlen(name);
    return length >= wanted && strncmp(tag + length - wanted, name, wanted) == 0 &&
           (length == wanted || tag[length - wanted - 1] == ':');
}

bf_status bf_sbml_screen(bf_source source, bf_arena *arena, const char **text, bf_error *err)
{
    /* libSBML nests a sum or a product once for each of its arguments. */
    int arguments[DEEPEST_ELEMENT + 1] = {0}, depth = 0, formula_depth = 0;
    for (const char *c = source.text; (c = strchr(c, '<'));) {
        const char *tag = ++c;
        if (bf_starts_with(tag, "!--") || bf_starts_with(tag, "![CDATA[") || *tag == '?') {
            c = past(tag + 1 + 2 * (tag[1] == '-' && *tag == '!'), *tag == '?'     ? "?>"
                                                                   : tag[1] == '-' ? "-->"
                                                                                   : "]]>");
            continue;
        }
        if (*tag == '!')
            return bf_fail_at(err, where_in(source, tag),
                              "SBML has no DOCTYPE and no entities; delete this declaration");
        c = end_of_tag(tag);
        if (*tag == '/') {
            if (depth == formula_depth) formula_depth = 0;
            depth -= depth > 0;
            continue;
        }
        if (!depth && !has_name(tag, "sbml"))
            return bf_fail_at(err, where_in(source, tag), "this XML file is no SBML: it begins with <%.*s>",
                              (int)bf_min(60, (double)strcspn(tag, " \t\r\n/>")), tag);
        if (formula_depth && ++arguments[depth] > MOST_ARGUMENTS)
            return bf_fail_at(err, where_in(source, tag),
                              "a formula has more than the limit of %d terms in a row", MOST_ARGUMENTS);
        if (c[-1] == '/') continue;
        if (++depth > DEEPEST_ELEMENT)
            return bf_fail_at(err, where_in(source, tag),
                              "elements are nested more than the limit of %d deep", DEEPEST_ELEMENT);
        arguments[depth] = formula_depth ? arguments[depth - 1] : 0;
        if (!formula_depth && has_name(tag, "math")) formula_depth = depth;
    }
    /* The text is UTF-8 by now, whatever its own declaration says. Its lines keep their numbers. */
    const char *body = source.text + strspn(source.text, " \t\r\n");
    if (*body != '<') return bf_fail_at(err, where_in(source, body), "this is no XML, so it is no SBML file");
    if (bf_starts_with(body, "<?xml ")) body = past(body, "?>");
    bf_text whole = {0};
    bf_text_printf(&whole, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>");
    for (int line = where_in(source, body).line; line > 1; line--) bf_text_append(&whole, "\n", 1);
    bf_text_append(&whole, body, strlen(body));
    *text = bf_text_finish(&whole, arena);
    return BF_OK;
}
