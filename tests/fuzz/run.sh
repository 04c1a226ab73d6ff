#!/usr/bin/env bash
# Fuzzes the readers under the sanitizers: run.sh [SECONDS]. What it finds lands in found/, which
# tests/run.sh replays, so mend the fault and commit the file.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
jobs/setup.sh clang libclang-rt-dev
CC=clang cmake -S . -B build/fuzzing -DBASINFATE_FUZZ=ON -DBASINFATE_SANITIZE=ON >/dev/null
cmake --build build/fuzzing --target fuzz --parallel "$(nproc)" >/dev/null

corpus=build/fuzzing/corpus
mkdir -p "$corpus"
for file in jobs/models/*.yaml jobs/studies/*.yaml; do
    { printf y && head -c 1500 "$file"; } >"$corpus/${file##*/}"
done
build/fuzzing/tests/fuzz -max_total_time="${1:-300}" -max_len=2000 -timeout=10 \
    -artifact_prefix=tests/fuzz/found/ "$corpus" tests/fuzz/seeds tests/fuzz/found
