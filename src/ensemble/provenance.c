#include "ensemble/provenance.h"

#include <stdio.h>

bf_provenance bf_provenance_here(const char *instructions)
{
    return (bf_provenance){"basinfate " BF_VERSION, instructions};
}

static const char *join(const char *list, const char *more, bf_arena *arena)
{
    char *rest = bf_format(arena, "%s", more);
    list = bf_format(arena, "%s", list);
    for (const char *item; (item = strtok_r(rest, ",", &rest));) {
        item += *item == ' ';
        if (!strstr(bf_format(arena, ", %s,", list), bf_format(arena, ", %s,", item)))
            list = bf_format(arena, "%s%s%s", list, *list ? ", " : "", item);
    }
    return list;
}

bf_provenance bf_provenance_join(bf_provenance a, bf_provenance b, bf_arena *arena)
{
    return (bf_provenance){join(a.versions, b.versions, arena), join(a.instructions, b.instructions, arena)};
}

void bf_provenance_tell(bf_provenance p, const char *output)
{
    if (strchr(p.versions, ','))
        fprintf(stderr,
                "basinfate: note: %s joins the work of several versions (%s), which may judge a member "
                "differently\n",
                output, p.versions);
    if (strchr(p.instructions, ','))
        fprintf(stderr,
                "basinfate: note: %s joins work done with several instruction sets (%s), so the last digits "
                "differ from a single run's\n",
                output, p.instructions);
}

bf_provenance bf_provenance_of(const bf_dataset *dataset)
{
    return (bf_provenance){bf_dataset_text(dataset, "source"), bf_dataset_text(dataset, "instructions")};
}

void bf_provenance_record(bf_provenance provenance, bf_dataset *dataset)
{
    bf_dataset_set_text(dataset, "source", provenance.versions);
    bf_dataset_set_text(dataset, "instructions", provenance.instructions);
}
