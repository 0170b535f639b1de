#!/bin/bash
# Runs a sweep as a Slurm job array, a shard to a task, and then merges it:
#
#   sbatch --array=0-63 sweep.sbatch FOLDER [ARGUMENTS OF tipring sweep]
#
# FOLDER must be shared by the nodes. It gets shard-I.jsonl from each task, then
# summary.txt and summary.json. A requeued task goes on where it stopped, and so
# does the same command given again.
#
# TIPRING           the program, if it is not on the PATH
# TIPRING_SHARDS    the number of shards, when --array names only some of them
# TIPRING_MIN_YIELD the merge job fails below this yield; default 0
#
#SBATCH --job-name=tipring
#SBATCH --ntasks=1
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

tipring=${TIPRING:-tipring}

refuse() {
	echo "sweep.sbatch: $1" >&2
	exit 2
}

run_shard() {
	local status=0
	"$tipring" sweep --jobs "${SLURM_CPUS_PER_TASK:-1}" "$@" --shard "$index/$count" \
		--out "$folder/shard-$index.jsonl" >/dev/null || status=$?
	# Status 1 says that a trial missed a limit: a result, not a fault.
	((status <= 1)) || exit "$status"
	echo "$SLURM_ARRAY_JOB_ID" >>"$folder/shard-$index.jobs"
}

# The merge waits for the whole array, however it ends, and names what is missing.
# A requeue may ask for it twice, so those of one array run in turn.
submit_merge() {
	sbatch --job-name="tipring-merge-$SLURM_ARRAY_JOB_ID" --dependency="afterany:$SLURM_ARRAY_JOB_ID,singleton" \
		--partition="$SLURM_JOB_PARTITION" ${SLURM_JOB_ACCOUNT:+"--account=$SLURM_JOB_ACCOUNT"} \
		--export=ALL,TIPRING_MERGE=1 "$0" "$folder" "$SLURM_ARRAY_JOB_ID" "$SLURM_ARRAY_TASK_COUNT"
}

# Finished shards alone prove nothing: they may be those of an earlier sweep,
# which this array's tasks refused. So each task that succeeds signs its shard.
all_tasks_signed() {
	local array=$1 tasks=$2 signed
	signed=$(grep -slx -- "$array" "$folder"/shard-*.jobs | wc -l) || true
	((signed == tasks)) && return
	echo "sweep.sbatch: $((tasks - signed)) of the $tasks tasks of job $array failed; see their logs." \
		"If $folder holds another sweep, name a new folder" >&2
	return 1
}

merge() {
	local part=$folder/summary.$SLURM_JOB_ID.part
	rm -f "$folder"/summary.{json,txt}
	if ! "$tipring" merge --min-yield 0 --json "$folder"/shard-*.jsonl >"$part" || ! all_tasks_signed "$@"; then
		rm -f "$part"
		exit 2
	fi
	mv "$part" "$folder/summary.json"
	"$tipring" merge --min-yield "${TIPRING_MIN_YIELD:-0}" "$folder"/shard-*.jsonl | tee "$folder/summary.txt"
}

[[ ${1:--} != -* ]] || refuse "name a folder for the results first, then the sweep's arguments"
folder=$(realpath -m -- "$1")
shift
if [[ -v TIPRING_MERGE ]]; then
	merge "$@"
	exit
fi

[[ -v SLURM_ARRAY_TASK_ID ]] || refuse "submit this as an array: sbatch --array=0-7 sweep.sbatch FOLDER ..."
if [[ -v TIPRING_SHARDS ]]; then
	index=$SLURM_ARRAY_TASK_ID count=$TIPRING_SHARDS
else
	index=$((SLURM_ARRAY_TASK_ID - ${SLURM_ARRAY_TASK_MIN:?})) count=$SLURM_ARRAY_TASK_COUNT
	((SLURM_ARRAY_TASK_MAX - SLURM_ARRAY_TASK_MIN + 1 == count)) ||
		refuse "the array has gaps; give one range, or set TIPRING_SHARDS to run only some shards"
fi
mkdir -p "$folder"
if ((SLURM_ARRAY_TASK_ID == SLURM_ARRAY_TASK_MIN)); then
	submit_merge || echo "sweep.sbatch: cannot submit the merge; run tipring merge $folder/shard-*.jsonl" >&2
fi
run_shard "$@"
