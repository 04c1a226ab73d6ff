#!/usr/bin/env bash
# Submits a study as a job array, and a merge that waits for it:
#     array.sh STUDY.yaml RESULT.nc SHARDS [options of sbatch, for each shard and for the merge]
# Running it again is safe: finished shards return at once.
set -eu
if (($# < 3)); then
    echo "usage: array.sh STUDY.yaml RESULT.nc SHARDS [options of sbatch]" >&2
    exit 2
fi
here=$(dirname "${BASH_SOURCE[0]}")
study=$1 result=$2 folder=$2.shards
export SHARDS=$3
shift 3

# This finds mistakes now, and compiles the model for nodes that have no compiler.
"${BASINFATE:-basinfate}" check "$study"
mkdir -p -- "$folder"
array=$(sbatch --parsable --array="1-$SHARDS" "$@" "$here/run.sbatch" "$study" "$folder")
# The merge needs the same account, partition and memory, but is no array.
options=()
while (($#)); do
    case $1 in
    -a | --array) shift ;;
    -a* | --array=*) ;;
    *) options+=("$1") ;;
    esac
    shift
done
sbatch "${options[@]}" --job-name=basinfate-merge --dependency="afterok:${array%%;*}" --kill-on-invalid-dep=yes \
    "$here/merge.sbatch" "$folder" "$result"
