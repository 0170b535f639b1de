#!/usr/bin/env bash
# Times a commit and the working tree in turns, and fails if the tree is slower.
#
#   compare.sh BASE [PATTERN]
#
# A row fails if benchstat finds it slower by over 8 %, with p < 0.01. Among
# so many rows chance passes that test now and then, so such a row is timed again,
# and counts only if it fails twice.
set -euo pipefail

readonly tolerance_percent=8 alpha=0.01
rounds=${ROUNDS:-20} go=${GO:-go} base=${1:-} pattern=${2:-Kernels|Trial|Suite|SetUp|G168|CanClip|Commands}
cd "$(dirname "$0")/.."
git rev-parse --quiet --verify "$base^{commit}" >/dev/null || {
	echo "bench-compare: name a commit to compare with, as in make bench-compare BASE=HEAD~1" >&2
	exit 2
}

dir=$(mktemp -d)
trap 'rm -rf "$dir"' EXIT
mkdir "$dir/tree"
git archive "$base" | tar -x -C "$dir/tree"
cp -n bench/trial_test.go "$dir/tree/bench/" || true # the first release lacks it
"$go" test -C "$dir/tree" -trimpath -c -o "$dir/base.test" ./bench
"$go" test -trimpath -c -o "$dir/new.test" ./bench
"$go" build -C "$dir/tree" -trimpath -o "$dir/base.exe" ./cmd/tipring
"$go" build -trimpath -o "$dir/new.exe" ./cmd/tipring
"$go" build -C bench/_tools -o "$dir/benchstat" golang.org/x/perf/cmd/benchstat
cd "$dir"

# bench TESTS PROGRAM PATTERN TIME runs one side's benchmarks, with one side's command.
bench() { TIPRING_PROGRAM=$dir/$2.exe "./$1.test" -test.run '^$' -test.bench "$3" -test.benchtime "$4" -test.cpu 1; }

names() { awk '/^Benchmark.*ns\// { print $1 }'; }

# turn SIDE ROW times one row. Both sides' commands are timed by the tree's benchmark.
turn() {
	local tests=$1
	[[ $2 != BenchmarkCommands/* ]] || tests=new
	bench "$tests" "$1" "^${2//\//\$/^}\$" 50ms
}

# time_rows ROW... gives each side a short turn at a row, and swaps who goes
# first, so that both meet the same neighbours on the machine.
time_rows() {
	local round row side sides=(base new)
	rm -f base new
	for ((round = 1; round <= rounds; round++)); do
		echo "round $round of $rounds, on $# rows" >&2
		for row; do
			for side in "${sides[@]}"; do
				turn "$side" "$row" >>"$side"
			done
		done
		sides=("${sides[1]}" "${sides[0]}")
	done
	compare
}

compare() { ./benchstat -ignore path -alpha "$alpha" -filter '.unit:(ns/sample OR ns/op)' "$@" base new; }

slower_rows() {
	compare -format csv 2>/dev/null |
		awk -F, -v most="$tolerance_percent" '$1 != "geomean" && $6 ~ /^\+/ && $6 + 0 > most { print "Benchmark" $1 }'
}

bench new new "$pattern" 1x | names | sort >new.rows
bench base base "$pattern" 1x | names >base.rows
while read -r row; do
	turn base "$row" | names >>base.rows || echo "$base cannot do $row, so it is left out" >&2
done < <(grep ^BenchmarkCommands/ new.rows)
rows=$(sort -u base.rows | comm -12 - new.rows)
if [[ -z $rows ]]; then
	echo "bench-compare: no timed benchmark of both commits matches $pattern" >&2
	exit 2
fi
for _ in first again; do
	# shellcheck disable=SC2086 # a row's name has no spaces
	time_rows $rows
	rows=$(slower_rows)
	[[ $rows ]] || {
		echo "ok: nothing is significantly slower than $base"
		exit 0
	}
done
echo "FAIL: slower than $base:" $rows
exit 1
