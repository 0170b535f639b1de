#!/bin/sh
# Prints the margin of each canceller in each test of G.168, as docs/canceller.md has
# them. Its arguments go to tipring test. Run it as make bench-g168.
set -eu
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
here=$(cd "$(dirname "$0")" && pwd)
"${GO:-go}" build -o "$work/tipring" "$here/../../cmd/tipring"
# shellcheck disable=SC2046 # the flags are several words
cc -O2 -o "$work/speexdsp" "$here/speex.c" $(pkg-config --cflags --libs speexdsp)
# shellcheck disable=SC2046
c++ -O2 -o "$work/WebRTC" "$here/webrtc.cc" $(pkg-config --cflags --libs webrtc-audio-processing)
cc -O3 -ffast-math -o "$work/NLMS" "$here/../../examples/nlms.c"

"$work/tipring" test --only g168 "$@" >"$work/0" || [ $? = 1 ]
for peer in speexdsp WebRTC NLMS; do
	"$work/tipring" test --only g168 --canceller "$work/$peer" "$@" >"$work/$peer.txt" || [ $? = 1 ]
done
awk '
	FNR == 1 { column++ }
	/^g168/ {
		name = toupper(substr($1, 6))
		if (column == 1) order[++rows] = name
		for (i = 5; i <= NF; i++) if ($i ~ /^(pass|FAIL)$/) cell[name, column] = sprintf($i == "FAIL" ? "**%.1f**" : "%.1f", $(i - 1))
	}
	END {
		print "| Test | tipring | speexdsp | WebRTC | NLMS |\n|---|---|---|---|---|"
		for (r = 1; r <= rows; r++) {
			printf "| %s |", order[r]
			for (c = 1; c <= column; c++) printf " %s |", (order[r], c) in cell ? cell[order[r], c] : "n/a"
			print ""
		}
	}' "$work/0" "$work/speexdsp.txt" "$work/WebRTC.txt" "$work/NLMS.txt"
