/* Feeds arbitrary bytes to our own readers. The first byte chooses one: e an expression, o an .ode file, x
 * SBML, t a table, d a series' table, m a matrix, l a list of links, c a table of species, s a SALib file, y
 * a study, j a journal's blocks, h a journal's header. */
#include "readers.h"

#include "base/decode.h"
#include "base/system.h"
#include "ensemble/journal.h"
#include "ensemble/locator.h"
#include "integrate/wide/engine.h"
#include "model/emit.h"

#include <stdio.h>
#include <unistd.h>
#include <xxhash.h>

/* Every part is supplied, so that no input can make the study read a file. */
static bf_study *read_study(const char *path, const char *study_text, const char *table)
{
    bf_sources sources = {0};
    bf_study *study;
    bf_error err;
    bf_sources_put(&sources, BF_STUDY_TEXT, path, study_text);
    bf_sources_put(&sources, BF_MODEL_TEXT, "model.yaml",
                   "{parameters: {a: 1, b: 2}, species: {x: 1}, equations: {x: x*(a - b*x)}}");
    bf_sources_put(&sources, BF_DESIGN_FILE, "table.csv", table);
    bf_sources_put(&sources, BF_STARTS_FILE, "starts.csv", "x\n1\n");
    bf_sources_put(&sources, BF_DATA_FILES, "data",
                   bf_format(&sources.arena, "8 %zu\ndata.csv%s", strlen(table), table));
    if (bf_study_read(&sources, &study, &err) == BF_OK) return study;
    bf_study_free(study);
    return NULL;
}

static void use_study(bf_study *study)
{
    if (!study) return;
    bf_text c = {0};
    bf_field field = {
        .model = study->model, .coordinates = study->model->coordinates, .n = study->model->states};
    if (bf_is_wide(study->model))
        bf_engine_free(bf_engine_create(study->model, &field));
    else if (study->model->states < 10)
        bf_emit_scalar(study->model, &c), bf_emit_vector(study->model, &c);
    double *inputs = BF_NEW(double, bf_input_names(study->model).count);
    bf_design_estimate(&study->samples);
    bf_design_estimate(&study->starts);
    bf_study_member(study, study->members - 1, inputs);
    free(inputs);
    free(c.data);
    bf_study_free(study);
}

static void read_array(const char *entry, const char *text, bf_arena *arena)
{
    const char *study = bf_format(arena,
                                  "{model: {indices: {i: {file: data.csv}, j: i}, parameters: {%s}, "
                                  "species: {x[i]: 1}, equations: {x[i]: -x[i]}}}",
                                  entry);
    use_study(read_study("study.yaml", study, text));
}

static void read_expression(const char *text)
{
    bf_entry parameter = {"a", {.text = "1"}}, species = {"x", {.text = "1"}},
             equation = {"x", {.text = text}};
    const bf_model_text model_text = {
        .parameters = {&parameter, 1}, .species = {&species, 1}, .equations = {&equation, 1}};
    bf_model *model;
    bf_error err;
    bf_text c = {0};
    if (bf_model_build(&model_text, &model, &err) == BF_OK)
        bf_emit_scalar(model, &c), bf_emit_vector(model, &c);
    free(c.data);
    bf_model_free(model);
}

static void read_blocks(const bf_layout *layout, const char *folder, bool verify)
{
    const bf_range all = {0, layout->study->members};
    bf_locator *locator = bf_locator_create(BF_ALONE, folder, layout, verify);
    bf_crew *crew = bf_crew_create(BF_ALONE, folder, "", NULL);
    const bf_member_source source = bf_locator_source(locator, crew);
    bf_text memory = {0};
    const bf_block block = bf_block_take(layout, all, &memory);
    int64_t gaps;
    free(bf_locator_missing(locator, all, &gaps));
    source.prepare(source.context, all);
    source.read(source.context, &block, NULL);
    free(memory.data);
    bf_crew_free(crew);
    bf_locator_free(locator);
}

/* Random bytes never pass a checksum, so they are given a right one. */
static void seal_header(bf_text *bytes)
{
    const uint64_t checksum = XXH3_64bits(bytes->data, bytes->length);
    bf_text_append(bytes, &checksum, sizeof checksum);
}

static void seal_first_entry(bf_text *bytes, const char *identity)
{
    enum { CHECKSUM_AT = 32 };
    if (bytes->length < CHECKSUM_AT + sizeof(uint64_t)) return;
    const uint64_t checksum =
        XXH3_64bits_withSeed(bytes->data, CHECKSUM_AT, XXH3_64bits(identity, strlen(identity)));
    memcpy(bytes->data + CHECKSUM_AT, &checksum, sizeof checksum);
}

static void read_journal(const uint8_t *data, size_t size, bool is_header, bf_arena *arena)
{
    bf_study *study = read_study("study.yaml",
                                 "{model: m, design: {samples: 300, vary: {a: 'uniform(1, 2)'}}, keep: "
                                 "[fate], drop: [parameter_value]}",
                                 "");
    bf_dataset dataset = {0};
    bf_layout layout;
    bf_journal journal;
    bf_error err;
    bf_text bytes = {0};
    char *folder = bf_format(arena, "%s/fuzz-XXXXXX", P_tmpdir);
    if (!study || !mkdtemp(folder)) abort();
    bf_dataset_describe_study(&dataset, study);
    bf_layout_create(study, &dataset, &layout, &err);
    bf_journal_name(&journal, folder);
    journal.folder = folder;
    bf_text_append(&bytes, data, size);
    if (is_header)
        seal_header(&bytes);
    else
        seal_first_entry(&bytes, study->identity);
    FILE *file = fopen(bf_format(arena, "%s/%s", folder, is_header ? "study" : "blocks-0"), "wb");
    if (!file || fwrite(bytes.data, 1, bytes.length, file) != bytes.length || fclose(file)) abort();

    bf_journal_header header;
    bool found;
    bf_journal_read_header(&journal, &header, &found, &err);
    read_blocks(&layout, folder, size % 2);

    bf_folder_remove(folder);
    bf_arena_free(&header.sources.arena);
    bf_journal_close(&journal);
    bf_dataset_free(&dataset);
    bf_study_free(study);
    free(bytes.data);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    bf_arena arena = {0};
    bf_error err;
    char *text;
    if (size && (*data == 'j' || *data == 'h')) {
        read_journal(data + 1, size - 1, *data == 'h', &arena);
    } else if (size && bf_decode(&arena, (const char *)data + 1, size - 1, "input", &text, &err) == BF_OK) {
        if (*data == 'e') read_expression(text);
        if (*data == 'o') use_study(read_study("model.ode", text, ""));
        if (*data == 'x') use_study(read_study("model.xml", text, ""));
        if (*data == 't') use_study(read_study("study.yaml", "{model: m, design: {file: t}}", text));
        if (*data == 's')
            use_study(
                read_study("study.yaml", "{model: m, design: {method: sobol, samples: 4, vary: t}}", text));
        if (*data == 'd')
            use_study(read_study("study.yaml",
                                 "{model: {series: {w: {file: data.csv, time: t, column: w}}, variables: {x: "
                                 "w}, equations: {x: w}}}",
                                 text));
        if (*data == 'm') read_array("A[i,j]: {file: data.csv}", text, &arena);
        if (*data == 'l') read_array("A[i,j]: {file: data.csv, pairs: [a, b], column: w}", text, &arena);
        if (*data == 'c') read_array("r[i]: {file: data.csv}", text, &arena);
        if (*data == 'y') use_study(read_study("study.yaml", text, "a\n1\n"));
    }
    bf_arena_free(&arena);
    return 0;
}
