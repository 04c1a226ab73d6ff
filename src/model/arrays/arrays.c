#include "model/arrays/arrays.h"

#include "model/arrays/lower.h"
#include "model/arrays/reading.h"
#include "model/arrays/values.h"

bf_arrays *bf_arrays_new(uint64_t seed)
{
    bf_arrays *arrays = BF_NEW(bf_arrays, 1);
    *arrays = (bf_arrays){.data = bf_array_data, .seed = seed, .draw = -1};
    arrays->patterns = BF_TAKE(&arrays->arena, bf_patterns, 1);
    arrays->patterns->graph = bf_graph_new();
    arrays->patterns->lowered = bf_lowered_new();
    return arrays;
}

void bf_arrays_free(bf_arrays *arrays)
{
    if (!arrays) return;
    bf_patterns *p = arrays->patterns;
    for (int k = 0; k < arrays->count; k++) free(arrays->items[k]->overrides);
    bf_lowered_free(p->lowered);
    bf_graph_free(p->graph);
    free(p->facts);
    free(p->items);
    free(p->calls);
    free(arrays->indices);
    free(arrays->index_of);
    free(arrays->items);
    bf_arena_free(&arrays->arena);
    free(arrays);
}

bf_status bf_arrays_connect(bf_arrays *arrays, const bf_scope *model, int parameters, const double *defaults,
                            bf_error *err)
{
    const int declared = arrays->count;
    const char **names =
        BF_TAKE(&arrays->arena, const char *, model->names.count + declared + arrays->index_count);
    int count = model->names.count;
    memcpy(names, model->names.items, (size_t)count * sizeof *names);
    for (int k = 0; k < declared; k++) names[count++] = arrays->items[k]->name;
    for (int k = 0; k < arrays->index_count; k++) names[count++] = arrays->indices[k].name;
    arrays->patterns->names = (bf_names){names, count};
    arrays->patterns->graph->columns = model->graph->columns;
    arrays->model = *model;
    arrays->parameters = parameters;
    arrays->defaults = defaults;
    arrays->key = BF_TAKE(&arrays->arena, double, parameters);
    for (int k = 0; k < declared; k++) BF_TRY(bf_array_read(arrays, k, arrays->items[k]->formula.where, err));
    return BF_OK;
}
