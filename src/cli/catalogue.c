/* The commands `models` and `studies`. */
#include "cli/cli.h"

#include <stdio.h>

static bf_status show(const bf_source *catalogue, const char *plural, const char *singular,
                      bf_arguments *arguments, bf_error *err)
{
    bf_printer p;
    bf_source wanted = {0};
    if (arguments->operands.count) {
        int index;
        BF_TRY(bf_names_choose(bf_catalogue_names(catalogue, &arguments->arena), arguments->operands.items[0],
                               singular, BF_NOWHERE, &index, err));
        wanted = catalogue[index];
    }
    bf_print_begin(&p, bf_style_of(arguments));
    if (wanted.text && p.style == BF_AS_TEXT) {
        fputs(wanted.text, stdout);
    } else if (wanted.text) {
        bf_print_text(&p, "name", wanted.path);
        bf_print_text(&p, "text", wanted.text);
    } else {
        bf_print_table(&p, plural, "Name one to see its text, or to run it");
        for (; catalogue->path; catalogue++) {
            bf_item root = {0};
            const bf_item *description = bf_document_parse(*catalogue, &p.arena, &root, err)
                                             ? NULL
                                             : bf_item_find(&root, "description");
            bf_print_item(&p);
            bf_print_text(&p, "name", catalogue->path);
            bf_print_text(&p, "description", description ? description->text : NULL);
        }
        bf_print_close(&p);
    }
    return bf_print_end(&p, err);
}

static bf_status models(bf_arguments *arguments, bf_error *err)
{
    return show(bf_catalogue_models, "models", "model", arguments, err);
}

static bf_status studies(bf_arguments *arguments, bf_error *err)
{
    return show(bf_catalogue_studies, "studies", "study", arguments, err);
}

const bf_command bf_models_command = {"models",
                                      "[NAME]",
                                      "List the catalogue of models, or print one.",
                                      "  basinfate models\n  basinfate models may-leonard > my-model.yaml\n",
                                      0,
                                      1,
                                      1 << BF_JSON,
                                      models,
                                      BF_ON_ONE_RANK};

const bf_command bf_studies_command = {
    "studies",
    "[NAME]",
    "List the catalogue of studies, or print one.",
    "  basinfate studies\n  basinfate studies competitor-basin > my-study.yaml\n",
    0,
    1,
    1 << BF_JSON,
    studies,
    BF_ON_ONE_RANK};
