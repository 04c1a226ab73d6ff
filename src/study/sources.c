#include "study/sources.h"

#include "base/decode.h"
#include "base/system.h"
#include "formats/cells.h"

#include <errno.h>

const char *const bf_source_names[BF_SOURCE_KINDS] = {
    "study", "model", "design_file", "starts_file", "settings", "petsc_options", "data_files", "species"};

enum { MEGABYTES_OF_TABLE = 1000 };

void bf_sources_put(bf_sources *sources, bf_source_kind kind, const char *path, const char *text)
{
    sources->parts[kind] =
        (bf_source){bf_format(&sources->arena, "%s", path), bf_format(&sources->arena, "%s", text)};
}

static bf_status read_text(bf_sources *sources, const char *path, int limit, bf_where asked,
                           bf_source *source, bf_error *err)
{
    bf_text bytes = {0};
    char *text;
    if (!bf_read_file(path, (size_t)limit << 20, &bytes)) {
        const int cause = errno;
        free(bytes.data);
        return cause == EFBIG ? bf_fail_at(err, asked, "%s is larger than the limit of %d MB", path, limit)
                              : bf_fail_at(err, asked, "cannot read %s: %s", path, strerror(cause));
    }
    const bf_status status = bf_decode(&sources->arena, bytes.data, bytes.length, path, &text, err);
    free(bytes.data);
    if (!status) *source = (bf_source){bf_format(&sources->arena, "%s", path), text};
    return status;
}

bf_status bf_sources_read(bf_sources *sources, bf_source_kind kind, const char *path, bf_where asked,
                          bf_error *err)
{
    const bool table = kind == BF_DESIGN_FILE || kind == BF_STARTS_FILE;
    if (sources->parts[kind].text) return BF_OK;
    return read_text(sources, path, table ? MEGABYTES_OF_TABLE : BF_MEGABYTES_OF_TEXT, asked,
                     &sources->parts[kind], err);
}

static const char *find_data(bf_sources *sources, const char *name)
{
    const char *rest = sources->parts[BF_DATA_FILES].text;
    while (rest && *rest) {
        char *middle, *end;
        const size_t name_length = strtoul(rest, &middle, 10), length = strtoul(middle, &end, 10),
                     left = strlen(end);
        if (name_length >= left || length >= left - name_length) return NULL;
        rest = end + 1 + name_length;
        if (name_length == strlen(name) && strncmp(end + 1, name, name_length) == 0)
            return bf_format(&sources->arena, "%.*s", (int)length, rest);
        rest += length;
    }
    return NULL;
}

bf_status bf_sources_read_data(bf_sources *sources, bf_formula name, const char *path, int megabytes,
                               const bf_source *standby, bf_source *data, bf_error *err)
{
    const char *kept = sources->parts[BF_DATA_FILES].text;
    *data = (bf_source){path, find_data(sources, name.text)};
    if (data->text) return BF_OK;
    if (kept && !sources->gathers_data)
        return bf_fail_at(err, name.where, "%.200s is not among the stored files", name.text);
    sources->gathers_data = true;
    bf_source file = {path, standby ? standby->text : ""};
    if (!standby || bf_is_file(path)) BF_TRY(read_text(sources, path, megabytes, name.where, &file, err));
    data->text = file.text;
    sources->parts[BF_DATA_FILES] = (bf_source){
        "the model's data", bf_format(&sources->arena, "%s%zu %zu\n%s%s", kept ? kept : "", strlen(name.text),
                                      strlen(file.text), name.text, file.text)};
    return BF_OK;
}

bf_status bf_sources_open(bf_sources *sources, const char *name, bf_error *err)
{
    if (bf_is_file(name) || strpbrk(name, "/."))
        return bf_sources_read(sources, BF_STUDY_TEXT, name, BF_NOWHERE, err);
    const bf_source *study = bf_catalogue_find(bf_catalogue_studies, name);
    if (study || bf_catalogue_find(bf_catalogue_models, name)) {
        /* A catalogue study's table has the study's own name. */
        const bf_source *table = bf_catalogue_find(bf_catalogue_tables, name);
        if (table) bf_sources_put(sources, BF_DESIGN_FILE, name, table->text);
        bf_sources_put(sources, BF_STUDY_TEXT, name,
                       study ? study->text : bf_format(&sources->arena, "model: %s\n", name));
        return BF_OK;
    }
    return bf_fail_at(err, BF_NOWHERE, "'%.200s' is neither a file nor in the catalogue%s", name,
                      bf_names_hint(bf_catalogue_names(bf_catalogue_models, &sources->arena), name).text);
}

bf_names bf_sources_lines(bf_sources *sources, bf_source_kind kind)
{
    const char *text = sources->parts[kind].text;
    const bf_lines lines = bf_lines_of(text ? text : "", &sources->arena);
    return (bf_names){(const char *const *)lines.items, lines.count};
}

void bf_sources_put_species(bf_sources *sources, bf_names species)
{
    bf_text lines = {0};
    for (int i = 0; i < species.count; i++) bf_text_printf(&lines, "%s\n", species.items[i]);
    bf_sources_put(sources, BF_SPECIES_LIST, "the stored species", species.count ? lines.data : "");
    free(lines.data);
}

/* Each part is its path and its text, both ending in NUL; a missing part has an empty path. */
void bf_sources_pack(const bf_sources *sources, bf_text *bytes)
{
    BF_EACH (const bf_source, part, sources->parts, BF_SOURCE_KINDS) {
        const char *path = part->text ? part->path : "", *text = part->text ? part->text : "";
        bf_text_append(bytes, path, strlen(path) + 1);
        bf_text_append(bytes, text, strlen(text) + 1);
    }
}

bool bf_sources_unpack(bf_sources *sources, const char *bytes, size_t length)
{
    const char *end = bytes + length;
    if (length == 0 || end[-1] != '\0') return false;
    int kind = 0;
    for (; kind < BF_SOURCE_KINDS && bytes < end; kind++) {
        const char *text = bytes + strlen(bytes) + 1;
        if (text >= end) return false;
        if (*bytes) bf_sources_put(sources, (bf_source_kind)kind, bytes, text);
        bytes = text + strlen(text) + 1;
    }
    sources->predates_species_list = kind <= BF_SPECIES_LIST;
    return sources->parts[BF_STUDY_TEXT].text != NULL;
}

const bf_source *bf_catalogue_find(const bf_source *catalogue, const char *name)
{
    for (; catalogue->path; catalogue++)
        if (bf_same(catalogue->path, name)) return catalogue;
    return NULL;
}

bf_names bf_catalogue_names(const bf_source *catalogue, bf_arena *arena)
{
    const char **names = NULL;
    int count = 0;
    for (; catalogue->path; catalogue++) *BF_APPEND(names, count) = catalogue->path;
    return (bf_names){bf_arena_adopt(arena, names), count};
}
