/* Uses every function of the library, and prints what it finds. */
#include <basinfate/basinfate.h>

#include <stdio.h>

int main(void)
{
    bf_ensemble *ensemble = NULL;
    bf_error err;
    if (bf_ensemble_open("no-such-study", &ensemble, &err) != BF_BAD_INPUT || ensemble) return BF_FAILURE;
    bf_status status = bf_ensemble_open("lhs.yaml", &ensemble, &err);
    if (!status) status = bf_ensemble_run(ensemble, 100, 5, &err);
    if (status) return fprintf(stderr, "%s: %s\n", bf_version(), err.message), (int)status;
    printf("%lld members\n", (long long)bf_ensemble_members(ensemble));
    for (int64_t member = 100; member < 105; member++) {
        printf("fate %.0f, permanent %.0f", bf_ensemble_value(ensemble, "fate", member, 0),
               bf_ensemble_value(ensemble, "permanent", member, 0));
        for (int i = 0; i < bf_ensemble_states(ensemble); i++)
            printf(", %s %.5f", bf_ensemble_state_name(ensemble, i),
                   bf_ensemble_value(ensemble, "mean_state", member, i));
        printf("\n");
    }
    bf_ensemble_free(ensemble);
    bf_shutdown();
    return BF_OK;
}
