#include "cli/cli.h"

#include "integrate/integrator.h"
#include "parallel/launcher.h"

static bf_status add_lines(bf_sources *sources, bf_source_kind kind, bf_names words, bf_error *err)
{
    if (!words.count) return BF_OK;
    for (int i = 0; i < words.count; i++)
        if (strchr(words.items[i], '\n'))
            return bf_fail_at(err, BF_NOWHERE, "an option's value cannot hold a line break");
    bf_text lines = {0};
    if (sources->parts[kind].text) bf_text_printf(&lines, "%s", sources->parts[kind].text);
    for (int i = 0; i < words.count; i++) bf_text_printf(&lines, "%s\n", words.items[i]);
    bf_sources_put(sources, kind, "command line", lines.data);
    free(lines.data);
    return BF_OK;
}

static bf_status read_result_sources(const char *path, bf_sources *sources, bf_error *err)
{
    bf_result result;
    const bf_status status = bf_result_open(path, &result, err);
    if (!status) bf_dataset_sources(&result.dataset, sources);
    bf_result_close(&result);
    return status;
}

bf_status bf_read_operand(void *context, bf_sources *sources, bf_error *err)
{
    const bf_arguments *arguments = context;
    const char *name = arguments->operands.items[0];
    BF_TRY(bf_file_is_netcdf(name) ? read_result_sources(name, sources, err)
                                   : bf_sources_open(sources, name, err));
    BF_TRY(add_lines(sources, BF_SETTINGS, arguments->options[BF_SET_VALUE], err));
    return add_lines(sources, BF_PETSC_OPTIONS, arguments->options[BF_PETSC], err);
}

bf_status bf_session_read(bf_session *session, bf_arguments *arguments, bf_error *err)
{
    *session = (bf_session){0};
    const bf_names sweeps = arguments->options[BF_VARY];
    const char **swept = BF_TAKE(&arguments->arena, const char *, sweeps.count);
    for (int k = 0; k < sweeps.count; k++)
        swept[k] = bf_trimmed(&arguments->arena, sweeps.items[k], strcspn(sweeps.items[k], "="));
    bf_sources sources = {.swept = {swept, sweeps.count}};
    const bf_status status = bf_read_operand(arguments, &sources, err);
    if (status) bf_arena_free(&sources.arena);
    return status ? status : bf_study_read(&sources, &session->study, err);
}

bf_status bf_session_compile(bf_session *session, bf_error *err)
{
    bf_model *model = session->study->model;
    const int state = bf_impossible_start(model, session->study->inputs);
    if (state >= 0)
        return bf_fail_at(err, session->study->start_texts[state].where,
                          "%s cannot start at %g, which its formula gives; set another start",
                          bf_state_names(model).items[state],
                          session->study->inputs[model->parameters + state]);
    return bf_kernel_open(model, &session->kernel, err);
}

bf_status bf_session_compile_for_faces(bf_session *session, bf_error *err)
{
    const bf_model *model = session->study->model;
    if (model->species > BF_MOST_FACE_SPECIES)
        return bf_fail_at(err, ((bf_where){session->study->sources.parts[BF_STUDY_TEXT].path, 0}),
                          "this visits all 2^n communities, so the limit is %d species; the model has %d",
                          BF_MOST_FACE_SPECIES, model->species);
    return bf_session_compile(session, err);
}

bf_status bf_session_start_petsc(bf_session *session, bf_error *err)
{
    bf_mpi_start();
    return bf_petsc_start(bf_sources_lines(&session->study->sources, BF_PETSC_OPTIONS), err);
}

bf_status bf_session_start_pool(bf_session *session, bf_error *err)
{
    BF_TRY(bf_session_start_petsc(session, err));
    return bf_pool_create(&session->kernel, &session->pool, err);
}

bf_status bf_session_start_search(bf_session *session, bf_error *err)
{
    BF_TRY(bf_session_start_pool(session, err));
    return bf_volley_create(&session->kernel, &session->volley, err);
}

void bf_session_close(bf_session *session)
{
    bf_volley_free(session->volley);
    bf_pool_free(session->pool);
    bf_kernel_close(&session->kernel);
    bf_study_free(session->study);
}
