#ifndef BF_FUZZ_READERS_H
#define BF_FUZZ_READERS_H

#include <stddef.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#endif
