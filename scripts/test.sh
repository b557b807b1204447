#!/usr/bin/env bash
# The quick tests, for `make test`. On a computer that is not x86-64 Linux it runs
# those that need only Go and QEMU, and lists the others. See docs/our-tests.md.
set -euo pipefail
cd "$(dirname "$0")/.."

if [[ $(uname -sm) == "Linux x86_64" ]]; then
	scripts/setup.sh go qemu cc musl busybox lua e2fsprogs
	go test -count=1 ./...
	go test -count=1 -race -run Concurrent ./mm
	exit
fi

scripts/setup.sh go qemu
TIDEMARK_LEFT_OUT=$(mktemp)
export TIDEMARK_LEFT_OUT
trap 'rm -f "$TIDEMARK_LEFT_OUT"' EXIT
status=0
go test -count=1 ./... || status=$?
echo
echo "These tests were skipped, because they need x86-64 Linux with its C compiler and programs. The dev container has those."
{ sort -u "$TIDEMARK_LEFT_OUT"; echo "Go's race detector, on mm"; } | sed 's/^/  /'
exit $status
