#!/usr/bin/env -S bash
lineEnd=
[[ $lineEnd ]] && echo "tidemark: this checkout has CRLF line ends. Clone it again with git, which keeps LF here." >&2 && exit 125 #
# scripts/qemu.sh [flags] [PROGRAM [ARGS...]]
# Builds whatever is stale, and then runs `tidemark run`. Try --help.
[[ $0 == */* ]] && here=${0%/*} || here=.
# shellcheck source=scripts/tidemark.sh
source "$here/tidemark.sh" run "$@"
