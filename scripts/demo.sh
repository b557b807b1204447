#!/usr/bin/env bash
# scripts/demo.sh [STORY]
# Traces one of heap's stories, or else brkdemo, and opens the page that shows it.
set -euo pipefail
cd "$(dirname "$0")/.."
stories=user/cmd/heap/stories
name=${1:-brkdemo}

if [[ $name == brkdemo ]]; then
	job=(--mem 48 --swap 96 brkdemo)
	show=(--show heap --at eviction)
elif [[ -f $stories/$name.heap ]]; then
	job=(--seed 1 --add "$stories/$name.heap" heap "$name.heap")
	show=(--show heap)
else
	echo "tidemark: there is no story called '$name'. Choose from: $(basename -s .heap "$stories"/*.heap | xargs)" >&2
	exit 1
fi

rm -f "build/$name.jsonl"
scripts/qemu.sh --trace "build/$name.jsonl" "${job[@]}" </dev/null || test -s "build/$name.jsonl" # a lab's kernel may fail it
scripts/tidemark.sh view --open "${show[@]}" -o "build/$name.html" "build/$name.jsonl"
