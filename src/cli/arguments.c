#include "cli/cli.h"

#include <stdio.h>

static const struct {
    const char *name, *value, *meaning;
} options[BF_OPTIONS] = {
    [BF_OUTPUT] = {"--output", "FILE", "where to write; -o for short"},
    [BF_SET_VALUE] = {"--set", "NAME=VALUE",
                      "fix a parameter or a start, or set a key such as design.samples"},
    [BF_TIME_LIMIT] = {"--time-limit", "H:MM:SS", "stop in good order after this long, with status 75"},
    [BF_SHARD] = {"--shard", "I/N", "run part I of N, counting from 1"},
    [BF_EXTEND] = {"--extend", NULL, "double the design of a finished result, running only the new members"},
    [BF_OVERWRITE] = {"--overwrite", NULL, "replace an existing result"},
    [BF_TIMING] = {"--timing", NULL, "say where the time went"},
    [BF_OF] = {"--of", "EXPRESSION", "analyse this output in place of the study's own"},
    [BF_ALLOW_MISSING] = {"--allow-missing", NULL,
                          "give indices even if over 1% of the samples have no value"},
    [BF_VARY] = {"--vary", "NAME=LO:HI",
                 "the parameter and its range; 'all' takes each from a tenth to ten times its value"},
    [BF_PLANE] = {"--plane", NULL, "also follow the bifurcations in the plane of the two parameters"},
    [BF_RELATIVE] = {"--relative", NULL, "measure shocks as shares of each density"},
    [BF_PERTURB] = {"--perturb", "NAME=VALUE",
                    "a deviation from each equilibrium, whose linearised motion is shown"},
    [BF_FIGURES] = {"--figures", "DIR", "also save each figure as PDF and PNG"},
    [BF_ARRAY_NAME] = {"--array", "NAME", "print this given, drawn or defined array in place of the members"},
    [BF_SAMPLE] = {"--sample", "N", "of this sample, counting from 0; by default the first"},
    [BF_ORBIT] = {"--orbit", "N", "print the orbit of this attractor, counting from 0 through all samples"},
    [BF_JSON] = {"--json", NULL, "print JSON"},
    [BF_CSV] = {"--csv", NULL, "print CSV"},
    [BF_PETSC] = {"--", "OPTIONS", "pass the rest to PETSc, such as -ts_type rk"},
};

const char *bf_option_value(const bf_arguments *arguments, bf_option option)
{
    const bf_names values = arguments->options[option];
    return values.count ? values.items[values.count - 1] : NULL;
}

bf_style bf_style_of(const bf_arguments *arguments)
{
    return bf_option_value(arguments, BF_JSON)  ? BF_AS_JSON
           : bf_option_value(arguments, BF_CSV) ? BF_AS_CSV
                                                : BF_AS_TEXT;
}

static void add(bf_names *names, const char *word)
{
    ((const char **)names->items)[names->count++] = word;
}

static bf_status find_option(const bf_command *command, const char *name, int *option, bf_error *err)
{
    const char *names[BF_OPTIONS];
    int count = 0;
    for (*option = 0; *option < BF_OPTIONS; ++*option) {
        if (!(command->options >> *option & 1)) continue;
        if (bf_same(name, options[*option].name) || (*option == BF_OUTPUT && bf_same(name, "-o")))
            return BF_OK;
        names[count++] = options[*option].name;
    }
    if (name[1] != '-' && strchr(name, '_') && (command->options >> BF_PETSC & 1))
        return bf_fail_at(err, BF_NOWHERE, "PETSc options go after '--', as in: -- %.100s", name);
    return bf_fail_at(err, BF_NOWHERE, "%s has no option '%.100s'%s", command->name, name,
                      bf_names_hint((bf_names){names, count}, name).text);
}

bf_status bf_arguments_parse(const bf_command *command, bf_names words, bf_arguments *a, bf_error *err)
{
    a->operands.items = BF_TAKE(&a->arena, const char *, words.count);
    for (int k = 0; k < BF_OPTIONS; k++) a->options[k].items = BF_TAKE(&a->arena, const char *, words.count);
    for (int i = 0, option; i < words.count; i++) {
        const char *word = words.items[i], *equals = strchr(word, '=');
        if (word[0] != '-' || !word[1]) {
            add(&a->operands, word);
            continue;
        }
        BF_TRY(find_option(command, bf_trimmed(&a->arena, word, strcspn(word, "=")), &option, err));
        if (option == BF_PETSC) {
            while (++i < words.count) add(&a->options[option], words.items[i]);
            break;
        }
        if (equals && !options[option].value)
            return bf_fail_at(err, BF_NOWHERE, "%s takes no value", options[option].name);
        const char *value = !options[option].value ? "yes"
                            : equals               ? equals + 1
                            : ++i < words.count    ? words.items[i]
                                                   : "";
        if (!*value)
            return bf_fail_at(err, BF_NOWHERE, "%s needs a value: %s %s", word, options[option].name,
                              options[option].value);
        add(&a->options[option], value);
    }
    if (a->operands.count < command->least || a->operands.count > command->most)
        return bf_fail_at(err, BF_NOWHERE, "usage: basinfate %s %s; see 'basinfate %s --help'", command->name,
                          command->operands, command->name);
    return BF_OK;
}

void bf_print_command_help(const bf_command *command)
{
    printf("Usage: basinfate %s %s%s\n\n%s\n", command->name, command->operands,
           command->options ? " [OPTIONS]" : "", command->summary);
    if (command->options) printf("\nOptions:\n");
    for (int k = 0; k < BF_OPTIONS; k++) {
        if (!(command->options >> k & 1)) continue;
        const int used = printf("  %s %s", options[k].name, options[k].value ? options[k].value : "");
        printf("%*s%s\n", 26 - used, "", options[k].meaning);
    }
    printf("\nExamples:\n%s", command->examples);
}
