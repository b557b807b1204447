//go:build slow

package debugger

import (
	"context"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	. "tidemark/tests/harness"
)

// gdbPatience ends a session in which a step has run away.
const gdbPatience = 60 * time.Second

// An exchange is a command for gdb, and something that its answer must hold.
type exchange struct{ command, want string }

// debuggee builds testdata/gdb/NAME.c for debugging.
func debuggee(t *testing.T, name string, flags ...string) string {
	t.Helper()
	return Compile(t, "gdb/"+name, append([]string{"gcc", "-g", "-O0", "-pthread"}, flags...)...)
}

// lineOf returns the place, as break takes it, of the line in testdata/gdb/NAME.c that has the given comment.
func lineOf(t *testing.T, name, comment string) string {
	t.Helper()
	lines := strings.Split(Read(t, "testdata/gdb/"+name+".c"), "\n")
	i := slices.IndexFunc(lines, func(line string) bool { return strings.HasSuffix(line, "// "+comment) })
	if i < 0 {
		t.Fatalf("no line of %s.c has the comment %q", name, comment)
	}
	return fmt.Sprintf("%s.c:%d", name, i+1)
}

// askGDB types each command into `tidemark debug ARGS`, and checks the answer to each.
func askGDB(t *testing.T, args []string, exchanges []exchange) {
	t.Helper()
	var typed strings.Builder
	for _, e := range exchanges {
		fmt.Fprintln(&typed, e.command)
	}
	ctx, cancel := context.WithTimeout(t.Context(), gdbPatience)
	defer cancel()
	cmd := exec.CommandContext(ctx, Script(t, "tidemark.sh"), append([]string{"debug"}, args...)...)
	cmd.Stdin = strings.NewReader("set width 0\n" + typed.String())
	cmd.WaitDelay = time.Second
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v:\n%s", err, out)
	}

	const skipped = 2 // the greeting, and the answer to set width
	answers := strings.Split(string(out), "(gdb) ")
	if len(answers) < skipped+len(exchanges) {
		t.Fatalf("gdb did not answer every command:\n%s", out)
	}
	for i, e := range exchanges {
		if answer := answers[skipped+i]; !strings.Contains(answer, e.want) {
			t.Fatalf("command %d, %q: want %q in %q. The whole session:\n%s", i, e.command, e.want, answer, out)
		}
	}
}
