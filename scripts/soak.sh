#!/usr/bin/env bash
# The long tests and the labs' mutants, and then the integration tests on several CPUs, with a newer QEMU, an older one
# and another Go. Last, it follows the README in three bare Debian systems, which needs root. See docs/our-tests.md.
set -euo pipefail
cd "$(dirname "$0")/.."

go test -count=1 -timeout 0 -tags slow -v -run '^TestSoak' -p 1 -parallel 4 ./tests/... ./labs/instructor
go test -count=1 -run 'RandomOperations' ./mm -rapid.checks 3000 -rapid.seed 0
for target in proc/loader:ELF proc/loader:Script fs:Paths fs/ext3:Image fs/tty:Terminal abi/wire:Decode user/size:Parse trace:Read; do
	go test -run '^$' -fuzz "^Fuzz${target#*:}\$" -fuzztime 15s -fuzzminimizetime 1s "./${target%:*}" | tail -n 3
done

integration() {
	echo "== $(go env GOVERSION), ${TIDEMARK_CPUS:-1} CPUs, $("${TIDEMARK_QEMU:-qemu-system-x86_64}" --version | head -n 1)"
	go test -count=1 ./kerneltest ./labs ./tests/...
}
integration
TIDEMARK_CPUS=2 integration
TIDEMARK_CPUS=4 integration
other_qemu=${OTHER_QEMU:-$(scripts/debian-qemu.sh backports)}
TIDEMARK_QEMU=$other_qemu integration
old_qemu=${OLD_QEMU:-$(scripts/debian-qemu.sh bullseye)}
TIDEMARK_QEMU=$old_qemu integration
GOTOOLCHAIN=${OTHER_GO:-go1.27.3} integration

for suite in bookworm trixie sid; do scripts/bare-debian.sh $suite; done
