#!/usr/bin/env bash
# Counts the kernel's lines of code, for docs/architecture.md. Tests, comments and blank lines are left out.
set -euo pipefail
cd "$(dirname "$0")/.."

count() {
	find "$@" \( -name '*.go' -o -name '*.s' -o -name '*.h' \) ! -name '*_test.go' ! -path '*/mmtest/*' ! -path '*/proctest/*' -print0 |
		xargs -0 cat | grep -cvE '^[[:space:]]*(//|$)'
}

directories=(kernel syscall proc ipc fs sched mm abi boot)
for directory in "${directories[@]}"; do
	printf '%6d %s\n' "$(count "$directory")" "$directory"
done
printf '%6d in all\n\n' "$(count "${directories[@]}")"
printf '%6d fs/{blockcache,journal,ext3}\n' "$(count fs/{blockcache,journal,ext3})"
printf '%6d mm itself\n' "$(count mm -maxdepth 1)"
for directory in mm/{region,pagetable,swap,frame,commit,page,disk}; do
	printf '%6d %s\n' "$(count "$directory")" "$directory"
done
