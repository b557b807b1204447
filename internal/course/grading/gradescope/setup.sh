#!/usr/bin/env bash
# Gradescope runs this once, as root, to build its image.
set -euo pipefail
source=${AUTOGRADER:-/autograder}/source
export PATH=/usr/local/go/bin:$PATH HOME=${HOME:-/root}
cd "$source/tidemark"
chmod +x scripts/*.sh

if ! scripts/setup.sh go 2>/dev/null; then
	version=$(awk '$1 == "go" { print $2 }' go.mod)
	scripts/setup.sh curl
	rm -rf /usr/local/go
	curl -fsSL "https://go.dev/dl/go$version.linux-amd64.tar.gz" | tar -xz -C /usr/local
fi
scripts/setup.sh go qemu

# Grade an empty submission, so that the modules are fetched, the cache is full, and the sandbox is seen to boot.
scripts/tidemark.sh grade --lab "$(cat "$source/lab")" --sandbox "$source/sandbox.img" --single --output "$(mktemp -d)" "$(mktemp -d)"
