package tests

import (
	"os/exec"
	"strings"
	"testing"
)

// Each build must be free of warnings. All run on Linux, and the static ones on Tidemark too.
func TestCShimBesideMalloc(t *testing.T) {
	t.Parallel()
	for _, compiler := range []string{"gcc -static", "gcc", "g++ -static", "g++", "musl-gcc -static", "musl-gcc"} {
		parallel(t, compiler, func(t *testing.T) {
			command := strings.Fields(compiler + " -O2 -Wall -Wextra -Wpedantic -Werror ../user/libc/c/brk.c")
			program := compile(t, "both/beside_malloc", command...)
			contains(t, onHost(t, exec.CommandContext(t.Context(), program)).String(), "status 0\n", "stdout\nok")
			if strings.Contains(compiler, "-static") {
				contains(t, succeed(t, machine{}, program), "ok\n")
			}
		})
	}
}
