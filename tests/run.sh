#!/usr/bin/env bash
# Installs what is missing, builds, and runs the unit and whole-program tests. Arguments go to pytest;
# -m "not endurance" adds the slow ones.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
tests/setup.sh
cmake --build build --target unit fuzz site --parallel "$(nproc)" >/dev/null

export BASINFATE_CACHE=$PWD/build/test-cache
build/tests/unit
build/tests/fuzz tests/fuzz/seeds/* tests/fuzz/found/*
build/venv/bin/pytest -q -n auto --maxprocesses 4 --timeout 240 -p no:cacheprovider -m "not slow and not endurance" tests "$@"
