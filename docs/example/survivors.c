/* Prints who survives in the first members of a study: survivors STUDY */
#include <basinfate/basinfate.h>

#include <stdio.h>

int main(int argc, char **argv)
{
    bf_ensemble *ensemble = NULL;
    bf_error err;
    bf_status status = bf_ensemble_open(argc > 1 ? argv[1] : "holling4-survival", &ensemble, &err);
    const int64_t count = status                               ? 0
                          : bf_ensemble_members(ensemble) < 10 ? bf_ensemble_members(ensemble)
                                                               : 10;
    if (!status) status = bf_ensemble_run(ensemble, 0, count, &err);
    if (status) fprintf(stderr, "%s\n", err.message);

    for (int64_t member = 0; !status && member < count; member++) {
        printf("member %lld:", (long long)member);
        for (int i = 0; i < bf_ensemble_states(ensemble); i++)
            if (bf_ensemble_value(ensemble, "persists", member, i) == 1)
                printf(" %s = %.4f", bf_ensemble_state_name(ensemble, i),
                       bf_ensemble_value(ensemble, "mean_state", member, i));
        printf("\n");
    }
    bf_ensemble_free(ensemble);
    bf_shutdown();
    return (int)status;
}
