#!/usr/bin/env bash
# Joins the shards of an array: sbatch merge.sbatch SHARD_FOLDER RESULT.nc
#SBATCH --job-name=basinfate-merge
#SBATCH --ntasks=1
#SBATCH --time=1:00:00
set -eu
exec "${BASINFATE:-basinfate}" merge "$1"/*.nc -o "$2"
