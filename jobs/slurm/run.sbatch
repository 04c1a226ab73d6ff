#!/usr/bin/env bash
# One job that requeues itself until the study is done:
#     sbatch --ntasks=64 run.sbatch STUDY.yaml RESULT.nc [further options of basinfate run]
# As part of an array (see array.sh) it runs one shard, and RESULT.nc is the folder for the shards.
#SBATCH --job-name=basinfate
#SBATCH --time=4:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -u
study=$1 result=$2
shift 2
if [[ -n ${SHARDS:-} ]]; then
    set -- "$@" --shard "$SLURM_ARRAY_TASK_ID/$SHARDS"
    result=$result/$SLURM_ARRAY_TASK_ID.nc
fi

# Load your site's modules here.

# Slurm's warning reaches this shell alone, and a shell runs its traps only while it waits.
mpirun "${BASINFATE:-basinfate}" run "$study" -o "$result" "$@" &
launcher=$!
trap 'kill -USR1 "$launcher"' USR1
while wait "$launcher"; status=$?; ((status == 128 + $(kill -l USR1))) && kill -0 "$launcher" 2>/dev/null; do :; done

if ((status == 75)); then
    scontrol requeue "${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}"
fi
exit "$status"
