#!/usr/bin/env bash
# From a fresh clone to a report: installs, builds, runs a real study under mpirun.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
jobs/setup.sh

launcher=(mpirun -n 2 --oversubscribe)
if ((EUID == 0)); then launcher+=(--allow-run-as-root); fi

mkdir -p build/quickstart
"${launcher[@]}" build/basinfate run jobs/studies/holling4-survival.yaml -o build/quickstart/result.nc --overwrite
build/basinfate report build/quickstart/result.nc -o build/quickstart/report.html
echo "Open $PWD/build/quickstart/report.html in a browser."
