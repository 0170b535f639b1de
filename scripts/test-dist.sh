#!/usr/bin/env bash
# Checks that the program does its main job away from the source: from the Linux
# archives, and installed from a clone. It needs make deps, on amd64.
set -euo pipefail
repo=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

works() {
	"$@" --version
	"$@" test | grep '^PASS'
	"$@" play satellite --wav heard.wav
}

TARGETS="linux-amd64 linux-arm64" "$repo/scripts/dist.sh" .
tar -xzf tipring-linux-amd64.tar.gz
tar -xzf tipring-linux-arm64.tar.gz
works tipring-linux-amd64/tipring
qemu-aarch64 tipring-linux-arm64/tipring test --only q552.loss,q552.total-distortion | grep '^PASS'

git clone -q "file://$repo" clone
(cd clone && GOBIN="$work/bin" go install ./cmd/tipring)
rm -rf clone
works bin/tipring
