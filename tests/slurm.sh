#!/usr/bin/env bash
# Runs jobs/slurm/ under a private one-node Slurm on loopback, which it starts and stops. Needs root.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# The daemons listen on the address of the host's name, so that must be a loopback one.
if [[ $(getent ahostsv4 "$(hostname)") != 127.* ]]; then
    # shellcheck disable=SC2016
    exec unshare --uts bash -c 'hostname localhost && exec "$0"' "$root/tests/slurm.sh"
fi
"$root/jobs/setup.sh" slurmctld slurmd slurm-client munge
cmake --build "$root/build" --target site >/dev/null
work=$(mktemp -d)
chmod 755 "$work"
cd "$work"
daemons=()
# In seconds. Only a hang should take this long, however slow the machine.
patience=600

finish() {
    local status=$?
    if ((status)); then tail -n 20 ./*.log ./*.out >&2 || true; fi
    timeout 10 scancel --user="$(id -un)" 2>/dev/null || true
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$work"
}
trap finish EXIT

# await COMMAND...: until the command succeeds.
await() {
    local deadline=$((SECONDS + patience))
    until "$@" >/dev/null 2>&1; do
        if ((SECONDS > deadline)); then
            echo "timed out waiting for: $*" >&2
            return 1
        fi
        sleep 0.2
    done
}

start_slurm() {
    local host port=$((20000 + RANDOM % 10000))
    host=$(hostname -s)
    mkdir state spool
    head -c 1024 /dev/urandom >munge.key
    chmod 400 munge.key
    cat >slurm.conf <<CONF
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$work/munge.socket,cred_expire=15
MessageTimeout=60
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
SelectType=select/cons_tres
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
NodeName=$host NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=ALL Default=YES State=UP
CONF
    export SLURM_CONF=$work/slurm.conf
    munged -F -f --key-file="$work/munge.key" --socket="$work/munge.socket" --pid-file="$work/munge.pid" --seed-file="$work/munge.seed" >munge.log 2>&1 &
    daemons+=($!)
    await test -S munge.socket
    slurmctld -D >slurmctld.log 2>&1 &
    daemons+=($!)
    slurmd -D >slurmd.log 2>&1 &
    daemons+=($!)
    await node_is_idle
}

node_is_idle() { [[ $(sinfo --noheader --format=%t) == idle ]]; }
queue_is_empty() {
    local jobs
    jobs=$(squeue --noheader) && [[ -z $jobs ]]
}
same_as_plain_run() { cmp <(ncdump -p 9,17 -n result "${2:-plain.nc}") <(ncdump -p 9,17 -n result "$1"); }

export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 BASINFATE=$root/build/basinfate BASINFATE_CACHE=$work/cache
study="a study's name.yaml"
cat >"$study" <<'STUDY'
model: holling4-two-predators
design: {method: lhs, samples: 4000, vary: {a: uniform(0.45, 0.6), e1: uniform(0.2, 0.5)}}
solve: {t_max: 5e4, stop_early: false}
STUDY
"$BASINFATE" run "$study" -o plain.nc >/dev/null 2>&1
# Until its job is requeued this takes half a minute to write a draft, so that it cannot end before it is stopped.
cat >slow-at-first <<SCRIPT
#!/bin/sh
[ -n "\$SLURM_RESTART_COUNT" ] || export LD_PRELOAD=$root/build/tests/libsite.so SITE_SECONDS=0.2
exec $BASINFATE "\$@"
SCRIPT
chmod +x slow-at-first
start_slurm

echo "a job is warned, stops, requeues itself and finishes"
job=$(BASINFATE=$work/slow-at-first sbatch --parsable --ntasks=2 --output=job.out "$root/jobs/slurm/run.sbatch" "$study" stopped.nc)
await compgen -G "stopped.nc.journal/blocks-*"
scancel --batch --signal=USR1 "$job"
await queue_is_empty
grep -q 'stopped by' job.out
grep -q 'continuing stopped.nc' job.out
same_as_plain_run stopped.nc

echo "a job's time runs out during assembly, and it finishes after its requeue"
# The members must be done well within the 15 s, however slow the machine.
sed s/5e4/100/ "$study" >brief.yaml
"$BASINFATE" run brief.yaml -o brief.nc >/dev/null 2>&1
BASINFATE=$work/slow-at-first MARGIN=165 sbatch --ntasks=2 --time=3 --output=late.out "$root/jobs/slurm/run.sbatch" brief.yaml late.nc >/dev/null
await queue_is_empty
grep -q 'stopped by the time limit while assembling' late.out
grep -q 'continuing late.nc: 4000 of 4000 members are done' late.out
same_as_plain_run late.nc brief.nc

echo "a job that gets nowhere is not requeued"
sbatch --ntasks=2 --output=stuck.out "$root/jobs/slurm/run.sbatch" "$study" stuck.nc --time-limit 0:00:00.001 >/dev/null
await queue_is_empty
[[ $(grep -c 'stopped by' stuck.out) == 1 ]]
grep -q 'not requeued' stuck.out

echo "an array and its merge give the same result"
"$root/jobs/slurm/array.sh" "$study" merged.nc 3 --ntasks=1 >array.log
await queue_is_empty
same_as_plain_run merged.nc

echo "srun works with PMIx, and is refused without it"
timeout -k 5 "$patience" srun --ntasks=2 --mpi=pmix "$BASINFATE" run "$study" -o pmix.nc >pmix.log 2>&1
same_as_plain_run pmix.nc
status=0
timeout -k 5 "$patience" srun --ntasks=2 --mpi=none "$BASINFATE" run "$study" -o alone.nc >alone.log 2>&1 || status=$?
[[ $status == 2 && $(grep -c 'MPI has not connected' alone.log) == 1 && ! -e alone.nc ]]
# shellcheck disable=SC2016
timeout -k 5 "$patience" srun --ntasks=2 --mpi=none bash -c '"$BASINFATE" run "$0" -o "part$SLURM_PROCID.nc" --shard $((SLURM_PROCID + 1))/2' "$study" >parts.log 2>&1
timeout -k 5 "$patience" srun --ntasks=2 --mpi=pmix "$BASINFATE" merge part?.nc -o parts.nc >>parts.log 2>&1
same_as_plain_run parts.nc
echo "slurm: 5 passed, 0 failed"
