//go:build slow

package debugger

import (
	"testing"

	. "tidemark/tests/harness"
)

func TestGDBStepsStayInTheProgram(t *testing.T) {
	t.Parallel()
	for name, flags := range map[string][]string{"plain": nil, "seeded": {"--seed", "3"}, "two CPUs": {"--cpus", "2"}} {
		Parallel(t, name, func(t *testing.T) {
			askGDB(t, append(flags, debuggee(t, "steps", "-static")), []exchange{
				{"break " + lineOf(t, "steps", "touch"), ""},
				{"continue", "// touch"},
				{"walk &fresh[2*4096]", "has no page"},
				{"print/d fresh[2*4096]", "= 0\n"},
				{"set var fresh[2*4096] = 9", "gdb cannot write to"},
				{"print table[40*4096]", "= 1234\n"},
				{"next", "// call"},
				{"set var fresh[2*4096] += 8", ""},
				{"print/d fresh[2*4096]", "= 9\n"},
				{"walk distant", "has no page"},
				{"step", "// distant"},
				{"finish", "= 42\n"},
				{"next", "// sleep"},
				{"next", "// signal"},
				{"next", "// clock"},
				{"print handled", "= 1\n"},
				{"next", "// loop"},
				{"next", "fresh[(i + 6)"},
				{"until", "// loop"},
				{"until", "// print"},
				{"nexti", "// print"},
				{"next", "// exit"},
				{"next", "exited with code 03"},
			})
		})
	}
}

func TestGDBStepsStayInTheThread(t *testing.T) {
	t.Parallel()
	askGDB(t, []string{debuggee(t, "crowd", "-static")}, []exchange{
		{"break " + lineOf(t, "crowd", "fork"), ""},
		{"continue", "// fork"},
		{"next", "// lap"},
		{"print role", "= 0\n"},
		{"step", "lap (argument=0x0)"},
		{"next", "work(role)"},
		{"step", "work (role=FIRST)"},
		{"next 3", "while (role == FIRST"},
		{"next", "}"}, // only a timer tick can end that loop
		{"print role", "= FIRST\n"},
		{"finish", "lap (argument=0x0)"},
		{"break leave", ""},
		{"continue", "// leave"},
		{"next", "crowd[5] has ended. Now in "},
		{"break " + lineOf(t, "crowd", "exec"), ""},
		{"continue", "// exec"},
		{"next", "crowd[2] has called exec. Now in true[2]"},
		{"continue", "exited normally"},
	})
}

// The child has the same stack as its parent, and gets to the return address first.
func TestGDBNextIsNotFooledByAChild(t *testing.T) {
	t.Parallel()
	askGDB(t, []string{debuggee(t, "crowd", "-static")}, []exchange{
		{"break " + lineOf(t, "crowd", "lap"), ""},
		{"condition 1 role == FIRST", ""},
		{"continue", "// lap"},
		{"delete", ""},
		{"step", "lap (argument=0x0)"},
		{"next", "work(role)"},
		{"next", "while (role != FIRST)"},
		{"print role", "= FIRST\n"},
		{"break work", ""},
		{"continue", "Breakpoint 2, work (role="}, // the user's own stops anyone
	})
}

func TestGDBFollowsIntoTheKernel(t *testing.T) {
	t.Parallel()
	askGDB(t, []string{debuggee(t, "steps", "-static")}, []exchange{
		{"tbreak " + lineOf(t, "steps", "touch"), ""},
		{"continue", "// touch"},
		{"follow me", "usage: follow kernel on|off"},
		{"follow kernel on", "into the kernel"},
		{"step", "stub14"},
		{"follow kernel off", "stay in the program"},
		{"tbreak " + lineOf(t, "steps", "sleep"), ""},
		{"continue", "// sleep"},
		{"break tidemark/syscall.nanosleep", ""},
		{"next", "Breakpoint 3, tidemark/syscall.nanosleep"},
		{"stepi", ""},
		{"backtrace", "tidemark/proc.(*Thread).Run"},
	})
}

func TestGDBReadsAndStepsOverASwappedPage(t *testing.T) {
	t.Parallel()
	askGDB(t, []string{"--mem", "32", debuggee(t, "swapped", "-static")}, []exchange{
		{"break " + lineOf(t, "swapped", "swapped"), ""},
		{"continue", "// swapped"},
		{"print/d big[4096]", "= 42\n"},
		{"walk big+4096", "is in swap slot"},
		{"next", "// after"},
		{"print/d big[4096]", "= 43\n"},
	})
}
