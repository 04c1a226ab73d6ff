#!/usr/bin/env bash
# Records what a release writes, for test_released.py: pin.sh CHECKOUT FOLDER
# CHECKOUT is that release, built in build/. FOLDER holds the studies and programs, and receives the rest.
set -euo pipefail
release=$(realpath "$1") python=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")/build/venv/bin/python
cd "$2"
# Any machine can continue a run that began with these instructions.
export BASINFATE=$release/build/basinfate BASINFATE_INSTRUCTIONS=portable
rm -rf ./*.nc ./*.journal

for study in lone.ode {map,sweep,lhs,sobol,morris,table}.yaml; do
    "$BASINFATE" run "$study" --json >"${study%.*}.json"
    "$BASINFATE" export "${study%.*}.nc" | cksum >"${study%.*}.cksum"
done
for shard in 1 2; do "$BASINFATE" run lhs.yaml --shard "$shard/2" >/dev/null; done

"$BASINFATE" run stopped.yaml -o whole.nc >/dev/null
mpirun --allow-run-as-root --oversubscribe -n 2 "$BASINFATE" run stopped.yaml --time-limit 0:00:01.5 || (($? == 75))
"$BASINFATE" summary stopped.nc --json >stopped.json

# An .ode model whose species later releases choose otherwise.
for shard in 1 2; do "$BASINFATE" run driven.yaml --shard "$shard/2" >/dev/null; done
"$BASINFATE" run driven.yaml -o driven-stopped.nc --time-limit 0:00:01 || (($? == 75))

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cp ./*.yaml ./*.nc "$scratch"
cc program.c -I"$release/include" -L"$release/build" -Wl,-rpath,"$release/build" -lbasinfate -o "$scratch/program"
"$scratch/program" >program.c.txt
(cd "$scratch" && PYTHONPATH=$release/postprocess "$python" -) <program.py >program.py.txt
