// Package seal is linked into each test program that the grader builds. It gives a test's
// verdict by a way of its own, so that nothing which the code under test prints can pass for one.
package seal

import (
	"os"
	"runtime/debug"
	"testing"

	"tidemark/internal/course/labtest/isolate"
)

// maxStack makes an endless recursion fail at once, where Go would let it fill a gigabyte.
const maxStack = 64 << 20

// Run runs a test. The verdict is secret if it passes, and isolate.Failed if it does not.
func Run(t *testing.T, secret string, test func(*testing.T)) {
	debug.SetMaxStack(maxStack)
	returned := false
	t.Cleanup(func() { // the first to be added is the last to run, so it sees the others' failures
		verdict := isolate.Failed
		if returned && !t.Failed() {
			verdict = secret
		}
		if _, err := os.NewFile(isolate.VerdictFD, "verdict").WriteString(verdict); err != nil {
			t.Errorf("giving the verdict: %v", err)
		}
	})
	test(t)
	returned = true
}

// Canary is run among the real tests. If it seems to pass, something is answering in their place.
func Canary(t *testing.T) { t.Error("this test always fails") }
