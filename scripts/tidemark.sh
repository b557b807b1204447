#!/usr/bin/env bash
# Runs the tidemark command of this checkout, building it first if it is stale.
# Each program that this starts adds a few per cent to a boot, so when nothing is stale it starts none.
set -euo pipefail
[[ ${TMPDIR:-/} == /* ]] || export TMPDIR=$PWD/$TMPDIR # go runs in another directory
[[ $0 == */* ]] && here=${0%/*} || here=.
[[ $here == /* ]] || here=$PWD/$here
root=$here/..
tool=$root/build/tidemark

stale() {
	[[ -x $tool ]] || return 0
	local source
	for source in "$root"/{go.mod,{abi,abi/*,boot,cmd/*,labs,trace,user/size}/*.go,internal/*/*,internal/*/*/*,internal/*/*/*/*}; do
		[[ $source != *_test.go && $source -nt $tool ]] && return 0
	done
	return 1
}

if stale; then
	"$root/scripts/setup.sh" go >&2 || exit 125
	mkdir -p "$root/build"
	# Build under another name and rename, so that several can do this at once.
	if ! log=$(cd "$root" && env -u GOOS -u GOARCH CGO_ENABLED=0 go build -buildvcs=false -o "$tool.$$" ./cmd/tidemark 2>&1); then
		echo "$log" >&2
		exit 125
	fi
	mv -f "$tool.$$" "$tool"
fi
TIDEMARK_SOURCE=$root exec "$tool" "$@"
