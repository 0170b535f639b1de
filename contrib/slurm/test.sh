#!/bin/bash
# Runs sweep.sbatch on a private one-node Slurm, and compares the merged summary
# with a single run's. All of it lives in a temporary folder, on loopback.
#
#   test.sh PATH-OF-TIPRING
set -euo pipefail

export TIPRING
TIPRING=$(realpath "$1")
script=$(realpath "$(dirname "$0")/sweep.sbatch")
PATH=$PATH:/usr/sbin
unset "${!SLURM_@}" "${!SBATCH_@}" "${!SQUEUE_@}" "${!SCANCEL_@}" TIPRING_SHARDS TIPRING_MIN_YIELD TIPRING_MERGE

readonly patience_s=120 shards=3 trials=3000
readonly sweep=(--vary port.input_gain_error_db=-1..1 --set "port.balance=270 + 750 || 150n" --only q552.loss.in --trials "$trials")
daemons=()

fail() {
	echo "test-slurm: $1" >&2
	exit 1
}

# await DESCRIPTION COMMAND... repeats a command until it succeeds.
await() {
	local deadline=$((SECONDS + patience_s))
	until "${@:2}"; do
		((SECONDS < deadline)) || fail "gave up waiting for $1"
		kill -0 "${daemons[@]}" || fail "the daemons have stopped"
		sleep 0.2
	done
}

check_machine() {
	local program addresses
	for program in munged:munge slurmctld:slurm-wlm slurmd:slurm-wlm sbatch:slurm-wlm ss:iproute2; do
		command -v "${program%:*}" >/dev/null || fail "needs the Debian package ${program#*:}"
	done
	# Slurm listens either on every address or on that of the host's name.
	addresses=$(getent ahostsv4 "$(hostname)" | awk '{print $1}' | sort -u | xargs) || true
	[[ $addresses == 127.0.0.1 ]] ||
		fail "Slurm would listen on $(hostname) (${addresses:-no address}), not 127.0.0.1; use a container whose host name is localhost"
}

# free_port PORT prints the first unused port from there.
free_port() {
	local port=$1
	while [[ $(ss -Htan "sport = :$port") ]]; do ((port++)); done
	echo "$port"
}

configure() {
	local controller_port
	controller_port=$(free_port $((20000 + RANDOM % 10000)))
	mkdir state spool
	mungekey --create --keyfile="$dir/munge.key"
	cat >"$SLURM_CONF" <<-END
		ClusterName=tipring
		SlurmctldHost=$(hostname -s)(127.0.0.1)
		SlurmctldPort=$controller_port
		SlurmdPort=$(free_port $((controller_port + 1)))
		CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
		SlurmUser=$(id -un)
		SlurmdUser=$(id -un)
		AuthType=auth/munge
		AuthInfo=socket=$dir/munge.socket,cred_expire=5
		StateSaveLocation=$dir/state
		SlurmdSpoolDir=$dir/spool
		SlurmctldPidFile=$dir/slurmctld.pid
		SlurmdPidFile=$dir/slurmd.pid
		ProctrackType=proctrack/pgid
		TaskPlugin=task/none
		MpiDefault=none
		MailProg=/bin/true
		KillWait=2
		SelectType=select/cons_tres
		SelectTypeParameters=CR_CPU
		SchedulerParameters=sched_interval=1,batch_sched_delay=0
		SlurmdParameters=config_overrides
		NodeName=node NodeHostname=$(hostname -s) NodeAddr=127.0.0.1 CPUs=2
		PartitionName=test Nodes=node Default=YES MaxTime=5
	END
}

# launch starts a daemon, which ends by itself even if this script is killed.
launch() {
	timeout --kill-after=5 600 "$@" >"$1.log" 2>&1 &
	daemons+=($!)
}

is_listening() { [[ $(sockets) == *"\"$1\""* ]]; }
node_is_idle() { [[ $(sinfo -h -o %T) == idle ]]; }
queue_is_empty() { local jobs && jobs=$(squeue -h) && [[ -z $jobs ]]; }
has_trials() { [[ -f $1 ]] && (($(wc -l <"$1") > 10)); }
is_pending() { [[ $(squeue -h -j "$1" -o %T) == PENDING ]]; }

# sockets lists the listening sockets of the daemons and all their descendants.
sockets() {
	local pids=${daemons[*]} children=${daemons[*]}
	while children=$(pgrep -d ' ' -P "${children// /,}"); do pids+=" $children"; done
	ss -Hltunp | grep -E "pid=(${pids// /|})," || true
}

check_loopback() {
	local others
	others=$(sockets | awk '$5 !~ /^127\.0\.0\.1:/')
	[[ -z $others ]] || fail "a daemon listens beyond loopback: $others"
}

start_slurm() {
	launch munged --foreground --socket="$dir/munge.socket" --key-file="$dir/munge.key" \
		--pid-file="$dir/munged.pid" --seed-file="$dir/munged.seed" --origin=127.0.0.1
	await munged test -S munge.socket
	launch slurmctld -D
	await slurmctld is_listening slurmctld
	check_loopback
	launch slurmd -D -N node
	await slurmd is_listening slurmd
	check_loopback
	sockets
	await "the node" node_is_idle
}

clean_up() {
	local status=$? i
	trap '' INT TERM HUP
	if ((status != 0)); then tail -n 15 ./*.log ./*.out >&2 || true; fi
	if ((${#daemons[@]} == 3)) && timeout 5 scancel --partition=test; then
		for ((i = 0; i < 10; i++)); do
			if [[ -z $(timeout 2 squeue -h) ]]; then break; fi
			sleep 1
		done
	fi
	for ((i = ${#daemons[@]} - 1; i >= 0; i--)); do
		kill "${daemons[i]}" 2>/dev/null || true
		wait "${daemons[i]}" || true
	done
	rm -rf "$dir"
}

# expect_states STATES compares the ends of the jobs that Slurm remembers.
expect_states() {
	local got
	got=$(squeue -h --states=all -o %T | sort -u | xargs)
	[[ $got == "$1" ]] || fail "jobs ended as $got, not $1"
}

test_array_with_a_requeue() {
	local job status=0
	"$TIPRING" sweep "${sweep[@]}" --json >single.json || status=$?
	((status == 1)) || fail "the single run ended with $status; half of its trials should fail"

	job=$(sbatch --parsable --array="0-$((shards - 1))" "$script" "the results" "${sweep[@]}")
	await "the first trials" has_trials "the results/shard-0.jsonl"
	scontrol requeue "${job}_0"
	check_loopback
	await "the requeue" is_pending "${job}_0"
	await "the jobs" queue_is_empty

	grep "resuming with" "slurm-${job}_0.out" || fail "the requeued task did not resume"
	! grep -qE "resuming with ([0-9]+) of \1 " "slurm-${job}_0.out" || fail "the task had finished before its requeue"
	expect_states COMPLETED
	cmp single.json "the results/summary.json" || fail "the merged summary differs from the single run's"
	tail -n 1 "the results/summary.txt"
}

test_a_missing_shard() {
	TIPRING_SHARDS=$shards sbatch --quiet --array=0,2 "$script" partial --only q552.loss.in --trials 6
	await "the jobs" queue_is_empty
	grep -h "missing shards 1/$shards" slurm-*.out || fail "the merge did not name the missing shard"
	[[ ! -e partial/summary.json ]] || fail "there is a summary of a sweep with a missing shard"
	expect_states "COMPLETED FAILED"
}

check_machine
dir=$(mktemp -d)
export SLURM_CONF=$dir/slurm.conf
cd "$dir"
trap clean_up EXIT
trap 'exit 2' INT TERM HUP
chmod 711 . # munged insists that its socket can be reached
configure
start_slurm
test_array_with_a_requeue
test_a_missing_shard
echo "ok: $shards shards under $(sbatch --version) give the single run's summary"
