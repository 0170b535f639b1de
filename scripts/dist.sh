#!/usr/bin/env bash
# Builds an archive for each system into the given folder. They have no cgo.
set -euo pipefail
mkdir -p "${1:?name the output folder}"
out=$(cd "$1" && pwd)
cd "$(dirname "$0")/.."
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

# The licences of Go and of every module that is linked in.
notices() {
	printf 'Go\n\n' && cat "$(go env GOROOT)/LICENSE"
	go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/tipring | sort -u |
		while read -r module dir; do
			printf '\n\n%s\n\n' "$module"
			# grep fails the build if a module has none.
			find "$dir" -maxdepth 1 -type f \( -name 'LICEN[CS]E*' -o -name UNLICENSE \) -exec cat {} + | grep ''
		done
}

for target in ${TARGETS:-linux-amd64 linux-arm64 darwin-amd64 darwin-arm64 windows-amd64 windows-arm64}; do
	export CGO_ENABLED=0 GOOS=${target%-*} GOARCH=${target#*-}
	name=tipring-$target
	mkdir "$stage/$name"
	go build -trimpath -buildvcs=auto -ldflags=-s -o "$stage/$name/" ./cmd/tipring
	cp -R README.md LICENSE docs contrib "$stage/$name/"
	notices >"$stage/$name/THIRD-PARTY-LICENSES"
	if [ "$GOOS" = windows ]; then
		archive=$name.zip
		(cd "$stage" && zip -qr "$archive" "$name")
	else
		archive=$name.tar.gz
		tar -C "$stage" -czf "$stage/$archive" "$name"
	fi
	mv "$stage/$archive" "$out/"
	echo "$out/$archive"
done
