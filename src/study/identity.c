/* A study's identity: all that bears on its results, one item a line. */
#include "study/sections.h"

#include <stdio.h>
#include <xxhash.h>

void bf_identity_finish(bf_study *study, bf_entries pins, bf_text *identity)
{
    for (int i = 0; i < pins.count; i++)
        bf_text_printf(identity, "--set %s = %s\n", pins.items[i].name, pins.items[i].formula.text);
    static const bf_source_kind tables[] = {BF_DESIGN_FILE, BF_STARTS_FILE, BF_DATA_FILES};
    for (int k = 0; k < BF_COUNT(tables); k++) {
        const bf_source_kind kind = tables[k];
        const char *text = study->sources.parts[kind].text;
        if (text)
            bf_text_printf(identity, "%s checksum = %016llx\n", bf_source_names[kind],
                           (unsigned long long)XXH3_64bits(text, strlen(text)));
    }
    /* Options that only show things, and their values, leave the results alone. */
    const bf_names options = bf_sources_lines(&study->sources, BF_PETSC_OPTIONS);
    for (int i = 0; i < options.count; i++) {
        const char *option = options.items[i];
        const char *value = i + 1 < options.count && options.items[i + 1][0] != '-' ? options.items[++i] : "";
        if (!strstr(option, "view") && !strstr(option, "monitor"))
            bf_text_printf(identity, "PETSc option %s = %s\n", option, value);
    }
}

static int line_length(const char *line)
{
    return (int)strcspn(line, "\n");
}

/* The first line of `text` that starts with the first `length` bytes of `line`, or NULL. */
static const char *find_line(const char *text, const char *line, size_t length)
{
    for (; *text; text += line_length(text) + (text[line_length(text)] != '\0'))
        if (strncmp(text, line, length) == 0) return text;
    return NULL;
}

static const char *first_line_not_in(const char *text, const char *other)
{
    for (; *text; text += line_length(text) + (text[line_length(text)] != '\0'))
        if (!find_line(other, text, (size_t)line_length(text) + 1)) return text;
    return NULL;
}

bf_phrase bf_identity_difference(const char *before, const char *now)
{
    bf_phrase phrase = {""};
    if (bf_same(before, now)) return phrase;
    const char *added = first_line_not_in(now, before), *removed = first_line_not_in(before, now);
    const size_t key = added ? strcspn(added, "=") + 1 : 0;
    if (added && removed && strncmp(added, removed, key) == 0)
        snprintf(phrase.text, sizeof phrase.text, "%.*s, where it was%.*s", line_length(added), added,
                 line_length(removed + key), removed + key);
    else if (added || removed)
        snprintf(phrase.text, sizeof phrase.text, "'%.*s' is %s", line_length(added ? added : removed),
                 added ? added : removed, added ? "new" : "gone");
    else
        snprintf(phrase.text, sizeof phrase.text, "its entries are in another order");
    return phrase;
}
