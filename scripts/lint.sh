#!/usr/bin/env bash
# gofmt, go vet, staticcheck and shellcheck, on the tests and the bare-metal packages too.
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

unformatted=$(gofmt -l . boot/overlay/*.go.in)
[[ -z $unformatted ]] || { echo "gofmt would change: $unformatted" >&2; exit 1; }
find .ci bench internal scripts tests -type f \( -name '*.sh' -o -path .ci/run \) -print0 | xargs -0 shellcheck
scripts/lint-js.sh

GOBIN=$scratch go install honnef.co/go/tools/cmd/staticcheck@v0.8.2
check() {
	go vet "$@"
	"$scratch/staticcheck" "$@"
}
export GOOS=linux GOARCH=amd64 CGO_ENABLED=0
check -tags slow ./... ./labs/testdata/probe ./labs/testdata/mallocdemo ./kerneltest/testdata/spin ./tests/testdata/goshim ./tests/testdata/gotangle
(cd tests/testdata/outside && check ./...)
(cd tests/testdata/release1 && check ./...)
(cd tests/testdata/release2 && check ./...)
GOOS=darwin GOARCH=arm64 go vet ./...

# staticcheck cannot read an overlay, so give it a GOROOT of links, with the overlay's files in place.
real=$(go env GOROOT) linked=$scratch/goroot
for dir in "" src src/runtime src/os src/os/signal; do
	rm -f "$linked/$dir"
	mkdir -p "$linked/$dir"
	ln -s "$real/$dir"/* "$linked/$dir"
done
mkdir "$linked/src/runtime/goos"
cp boot/overlay/goos.go.in "$linked/src/runtime/goos/goos.go"
cp boot/overlay/runtime.go.in "$linked/src/runtime/baremetal.go"
cp boot/overlay/signal.go.in "$linked/src/os/signal/baremetal.go"
PATH=$linked/bin:$PATH GOROOT=$linked GOTOOLCHAIN=local GOFLAGS=-trimpath check -tags tidemark,linkcpuinit,linkramstart ./kernel/... ./boot/bare
scripts/lint-python.sh
