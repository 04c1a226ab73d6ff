#!/usr/bin/env bash
# Installs the peers and runs the benchmarks: run.sh [NAME...]. All of them take over an hour.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
jobs/setup.sh g++ libboost-dev libsundials-dev time
tests/setup.sh
for peer in heyoka diffrax; do
    tests/setup.sh "$peer" || echo "$peer cannot be installed here" >&2
done
cmake --build build --target bench_analysis bench_unskipped >/dev/null
export OPENBLAS_NUM_THREADS=1
exec build/venv/bin/python -u tests/bench/bench.py "$@"
