#!/usr/bin/env bash
# labs/watch.sh LAB [flags of scripts/qemu.sh]
# Runs the program from a lab's Watch section on this tree's kernel.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
lab=${1:?usage: labs/watch.sh LAB [flags of scripts/qemu.sh]}
shift

case $lab in
swap) machine=(--mem 32 --swap 256) ;;
limits) machine=(--mem 64 --swap 64) ;;
shootdown) machine=(--mem 256 --cpus 2) ;;
*) machine=(--mem 256) ;;
esac
(cd "$root" && CGO_ENABLED=0 GOOS=linux GOARCH=amd64 go build -buildvcs=false -o build/probe ./labs/testdata/probe)
exec "$root/scripts/qemu.sh" "${machine[@]}" "$@" "$root/build/probe" watch "$lab"
