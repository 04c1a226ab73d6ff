#include "model/nesting.h"

static bf_status report_circle(const bf_nesting *nesting, const char *name, bf_where where, bf_error *err)
{
    bf_text circle = {0};
    for (int i = bf_names_find((bf_names){nesting->names, nesting->depth}, name);
         i >= 0 && i < nesting->depth; i++)
        bf_text_printf(&circle, "%s -> ", nesting->names[i]);
    bf_text_printf(&circle, "%s", name);
    const bf_status status =
        bf_fail_at(err, where, "circular %s: %s%s", nesting->noun, circle.data, nesting->remedy);
    free(circle.data);
    return status;
}

bf_status bf_nesting_read(bf_nesting *nesting, const bf_scope *scope, const char *name, bf_formula formula,
                          bf_where asked, int *node, bf_error *err)
{
    if (*node == BF_NODE_BEING_READ) return report_circle(nesting, name, asked, err);
    if (nesting->depth == BF_DEEPEST_DEFINE)
        return bf_fail_at(err, asked, "%s more than %d deep", nesting->nested, BF_DEEPEST_DEFINE);
    *node = BF_NODE_BEING_READ;
    nesting->names[nesting->depth++] = name;
    BF_TRY(bf_parse(scope, formula, node, err));
    nesting->depth--;
    return BF_OK;
}
