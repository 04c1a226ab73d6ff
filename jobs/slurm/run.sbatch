#!/usr/bin/env bash
# One job that requeues itself until the result is there, for as long as each attempt gets further:
#     sbatch --ntasks=64 run.sbatch STUDY.yaml RESULT.nc [further options of basinfate run]
# As part of an array (see array.sh) it runs one shard, and RESULT.nc is the folder for the shards.
# Given such a folder in place of a study, it merges them; merge.sbatch is this same script.
# The work stops MARGIN seconds before the job's time is up: by default 120, or a fifth of a short job.
#SBATCH --job-name=basinfate
#SBATCH --time=4:00:00
#SBATCH --signal=B:USR1@60
#SBATCH --requeue
#SBATCH --open-mode=append
set -u
input=$1 result=$2 job=${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}
shift 2
if [[ -d $input ]]; then
    words=(merge "$input"/*.nc)
elif [[ -n ${SHARDS:-} ]]; then
    words=(run "$input" --shard "$SLURM_ARRAY_TASK_ID/$SHARDS")
    result=$result/$SLURM_ARRAY_TASK_ID.nc
else
    words=(run "$input")
fi

# Load your site's modules here.

if [[ $(squeue --noheader --jobs="$job" --format=%L) =~ ^(([0-9]+)-)?(([0-9]+):)?([0-9]+):([0-9]+)$ ]]; then
    left=$(((10#0${BASH_REMATCH[2]} * 24 + 10#0${BASH_REMATCH[4]}) * 3600 + 10#${BASH_REMATCH[5]} * 60 + 10#${BASH_REMATCH[6]}))
    left=$((left - ${MARGIN:-(left < 600 ? left / 5 : 120)}))
    words+=(--time-limit "0:00:$((left > 0 ? left : 1))")
fi

# Some launchers lose the exit status, so the files decide.
bytes_of_work() { (cd -- "$result.journal" && find . \( -name 'blocks-*' -o -name 'parts-*' \) -printf '%s\n') 2>/dev/null | awk '{n += $1} END {printf "%.0f", n}'; }
result_now() { stat --format='%i %y' -- "$result" 2>/dev/null; }
work_before=$(bytes_of_work) result_before=$(result_now)

# Slurm's warning reaches this shell alone, and a shell runs its traps only while it waits. Some launchers die of the
# signal, so it is passed on as a file.
rm -f -- "$result.journal/stop"
trap 'mkdir -p -- "$result.journal" && touch -- "$result.journal/stop"' USR1
mpirun "${BASINFATE:-basinfate}" "${words[@]}" -o "$result" "$@" &
launcher=$!
while wait "$launcher"; status=$?; ((status == 128 + $(kill -l USR1))) && kill -0 "$launcher" 2>/dev/null; do :; done

if [[ -e $result && ($(result_now) != "$result_before" || ! -d $result.journal && $status == 0) ]]; then
    exit 0
elif [[ $(bytes_of_work) != "$work_before" ]]; then
    scontrol requeue "$job"
    exit 75
fi
echo "This attempt got no further, so the job is not requeued." >&2
exit $((status ? status : 1))
