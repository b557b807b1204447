#!/usr/bin/env bash
# scripts/qemu.sh [flags] [PROGRAM [ARGS...]]
# Builds whatever is stale, and then is `tidemark run`. Try --help.
exec "$(dirname "$0")/tidemark.sh" run "$@"
