#!/usr/bin/env -S bash
grep -q $'\r' "$0" && echo "tidemark: this checkout has CRLF line ends. Clone it again with git, which keeps LF here." >&2 && exit 125 #
# scripts/qemu.sh [flags] [PROGRAM [ARGS...]]
# Builds whatever is stale, and then is `tidemark run`. Try --help.
exec "$(dirname "$0")/tidemark.sh" run "$@"
