/* A result keeps one point of each attractor, from which its orbit is run again. */
#include "cli/cli.h"

#include <stdio.h>

static void print_rows(const bf_model *model, const bf_text *rows)
{
    const int width = model->states + 1;
    printf("t");
    for (int i = 0; i < model->states; i++) putchar(','), bf_print_csv_text(bf_state_names(model).items[i]);
    for (size_t k = 0; k < rows->length / sizeof(double); k++)
        printf("%c%s", k % (size_t)width ? ',' : '\n', bf_exact(((const double *)rows->data)[k]).text);
    putchar('\n');
}

static bf_status trace(const bf_session *s, const bf_dataset *entry, const double *inputs, bf_error *err)
{
    const bf_field *field = &s->kernel.field;
    const double *x = bf_dataset_get(entry, BF_VAR_BASIN_ATTRACTOR_POINT),
                 period = bf_dataset_value(entry, BF_VAR_BASIN_PERIOD, 0);
    const bf_fate fate = (bf_fate)bf_dataset_value(entry, BF_VAR_BASIN_FATE, 0);
    bf_linear *linear = bf_linear_create(field->n);
    bf_arena arena = {0};
    bf_ground ground;
    bf_text rows = {0};
    bf_ground_create(&ground, field, linear, &arena);
    bf_copy(ground.inputs, inputs, field->model->parameters);
    bf_copy(ground.inputs + field->model->parameters, x, field->n);
    for (int i = 0; i < field->n; i++)
        ground.sizes[i] = bf_max(fabs(bf_dataset_value(entry, BF_VAR_BASIN_MIN_STATE, i)),
                                 fabs(bf_dataset_value(entry, BF_VAR_BASIN_MAX_STATE, i)));
    if (fate != BF_EQUILIBRIUM && bf_all_finite(x, field->n) && bf_ground_prepare(&ground)) {
        bf_volley_trace_attractor(s->volley, &ground, x, period, &rows);
    } else {
        bf_text_append(&rows, &(double){0}, sizeof(double));
        bf_text_append(&rows, x, (size_t)field->n * sizeof *x);
    }
    print_rows(field->model, &rows);
    free(rows.data);
    bf_ground_free(&ground);
    bf_linear_free(linear);
    bf_arena_free(&arena);
    return ferror(stdout) || fflush(stdout) ? bf_fail(err, "cannot write the output")
                                            : bf_volley_status(s->volley, err);
}

bf_status bf_print_orbit_csv(bf_study *study, const bf_dataset *entry, const double *inputs, bf_error *err)
{
    bf_session s = {.study = study};
    bf_status status = bf_kernel_open(study->model, &s.kernel, err);
    if (!status) status = bf_session_start_search(&s, err);
    if (!status) status = trace(&s, entry, inputs, err);
    s.study = NULL;
    bf_session_close(&s);
    return status;
}
