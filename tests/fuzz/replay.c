/* Runs the fuzzing target on saved inputs, for builds without libFuzzer. */
#include "readers.h"

#include "base/system.h"

#include <stdio.h>

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        bf_text bytes = {0};
        if (!bf_read_file(argv[i], 1 << 20, &bytes)) {
            perror(argv[i]);
            return 1;
        }
        LLVMFuzzerTestOneInput((const uint8_t *)bytes.data, bytes.length);
        free(bytes.data);
    }
    printf("replayed %d inputs\n", argc - 1);
    return argc < 2;
}
