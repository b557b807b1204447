//go:build slow

package debugger

import (
	"testing"

	. "tidemark/tests/harness"
)

func TestGDBStopsAtAFatalSignal(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ how, stop, local, end string }{
		{how: "segv", stop: "// segv", local: "77", end: "terminated with signal SIGSEGV"},
		{how: "fpe", stop: "// fpe", local: "77", end: "terminated with signal SIGFPE"},
		{how: "abort", stop: "received signal SIGABRT", local: "77", end: "terminated with signal SIGABRT"},
		{how: "asleep", stop: "received signal SIGUSR1", local: "77", end: "terminated with signal SIGUSR1"},
		{how: "child", stop: "[In fatal[3]]", local: "88", end: "exited with code 067"},
	} {
		Parallel(t, c.how, func(t *testing.T) {
			askGDB(t, []string{debuggee(t, "fatal", "-static"), c.how}, []exchange{
				{"continue", c.stop},
				{"backtrace", "in main (argc=2"},
				{"frame function victim", ""},
				{"print local", "= " + c.local + "\n"},
				{"up", "in main"},
				{"print outer", "= 55\n"},
				{"continue", c.end},
			})
		})
	}
}

func TestGDBKnowsADynamicProgram(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ name, linking, seed string }{
		{name: "fixed", linking: "-no-pie"},
		{name: "PIE", linking: "-pie"},
		{name: "seeded", linking: "-pie", seed: "1"},
	} {
		Parallel(t, c.name, func(t *testing.T) {
			plugin := debuggee(t, "plugin", "-shared", "-fPIC")
			args := []string{"--host", plugin, debuggee(t, "host", c.linking), plugin}
			if c.seed != "" {
				args = append([]string{"--seed", c.seed}, args...)
			}
			askGDB(t, args, []exchange{
				{"break twice", "pending"},
				{"tbreak puts", ""},
				{"continue", "puts"},
				{"info symbol $pc", "libc.so.6"},
				{"backtrace", "in main (argc=2"},
				{"continue", "// twice"},
				{"backtrace", "in main (argc=2"},
				{"step", "}"},
				{"continue", "exited with code 052"},
			})
		})
	}
}

func TestGDBStepsThroughLazyBinding(t *testing.T) {
	t.Parallel()
	plugin := debuggee(t, "plugin", "-shared", "-fPIC")
	askGDB(t, []string{debuggee(t, "linked", "-Wl,-z,lazy,--no-as-needed", plugin)}, []exchange{
		{"break main", ""},
		{"continue", "// call"},
		{"step", "twice (n=4)"},
		{"finish", "= 8\n"},
	})
}

func TestGDBWalksDuringExec(t *testing.T) {
	t.Parallel()
	const stack = "walk 0x7fffffffefe0"
	askGDB(t, []string{debuggee(t, "crowd", "-static")}, []exchange{
		{stack, "the machine has not booted"},
		{"tbreak " + lineOf(t, "crowd", "exec"), ""},
		{"continue", "// exec"},
		{"break 'tidemark/proc/loader.(*Program).buildStack'", ""},
		{"break 'tidemark/proc.(*Thread).startProgram'", ""},
		{"continue", "buildStack"},
		{stack, "Process 2 is in exec. Its old address space:"},
		{stack, "has no page"},
		{"continue", "startProgram"}, // the old address space has been freed
		{stack, "The address space that exec is building for process 2:"},
		{stack + " 2", "is at physical address"},
		{"finish", ""},
		{stack, "is at physical address"},
	})
}
