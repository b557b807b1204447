#!/usr/bin/env bash
# Gradescope runs this for each submission. Its machines are shared, so the timeouts are generous.
set -euo pipefail
top=${AUTOGRADER:-/autograder}
export PATH=/usr/local/go/bin:$PATH HOME=${HOME:-/root}
exec "$top/source/tidemark/scripts/tidemark.sh" grade --lab "$(cat "$top/source/lab")" --slow 2 \
	--sandbox "$top/source/sandbox.img" --single --output "$top/results" "$top/submission"
