// Package kerneltest boots Tidemark in QEMU and runs a program in it.
//
// A test usually calls [Run], with [BuildGo] or [BuildC] for its program:
//
//	func TestHeap(t *testing.T) {
//		t.Parallel()
//		r := kerneltest.Run(t, kerneltest.Machine{Mem: 64}, kerneltest.BuildGo(t, "./grow"), "1M")
//		if r.Status != 0 || r.Stdout != "ok\n" {
//			t.Errorf("got %v", r)
//		}
//	}
//
// Each run has a machine to itself, so runs can go in parallel. The kernel is
// built from Tidemark's source when that has changed. After the program ends the
// kernel checks its own books, and a leak or a miscount fails the run.
//
// [Start] gives a machine to talk to while it runs. A [Fault] makes a request for
// memory fail, or the swap disk. Under a Seed a run repeats exactly, and
// [TrySeeds] looks for one that shows a race. Each has an example.
package kerneltest

import (
	"io"
	"io/fs"
	"time"

	"tidemark/internal/launch"
	"tidemark/trace"
)

// NoSwap is the value of Machine.Swap for a machine that has none.
const NoSwap = -1

// Sizes of a machine, in MiB.
const (
	DefaultMem  = 256
	DefaultSwap = 512
)

// A Machine describes a computer to boot. The zero value is a good one.
type Machine struct {
	Mem        int    // MiB of RAM; 0 means DefaultMem, or 1024 with Tools
	Swap       int    // MiB of swap; 0 means DefaultSwap, and NoSwap none
	CPUs       int    // from 1 to 8; 0 means 1, or $TIDEMARK_CPUS. A Seed needs 1
	Dialect    string // of brk; "" means native
	Overcommit string // "strict" (or ""), "heuristic" or "always"

	Add []string // host files and folders to put in the working directory
	Env []string // NAME=value, beyond PATH and HOME

	Tools bool     // show the host's installed programs, such as gcc and make, and put them on PATH
	Host  []string // host files and folders to show at the same paths. The guest's changes stay in the guest
	Get   []string // the guest's files and folders to copy back when the program ends, each under its base name
	GetTo string   // the host's folder to put those in; "" means the current one
	Keep  []string // the guest's files and folders to put in Result.Files when the program ends

	Stdin          io.Reader // read only when the program reads; nil is empty
	Stdout, Stderr io.Writer // nil collects the output in the Result
	Terminal       *Terminal // if not nil, the guest has a terminal on Stdin

	// Seed, if it is not 0, makes the run repeat exactly, and chooses where threads are preempted.
	// The guest's clock then counts instructions, so sleeping takes no real time.
	Seed uint64
	// Budget is how many instructions the programs may run under a Seed, before ErrTimeout. 0 means any number.
	Budget uint64
	// Faults are failures to bring about.
	Faults []Fault

	Timeout    time.Duration // 0 means none; under Run with no Budget, two minutes. The error says where the machine was
	LogTo      io.Writer     // write the kernel's log here as it comes, from another goroutine than the streams
	Trace      bool          // fill Result.Trace
	TraceTo    io.Writer     // write the trace here, as JSON Lines
	Strace     bool          // print each system call on Stderr
	StraceOnly []string      // with Strace, only the calls of these names; "memory" stands for all that map or unmap
	Notify     func(string)  // called with each of Result.Notices as it comes

	// GDB is a loopback port. If it is not 0, the machine waits there for a debugger before it starts.
	GDB int
	// SwapFaults is a configuration file for QEMU's blkdebug, for what Faults cannot say.
	SwapFaults string
	// Images holds a built kernel and its programs. If it is nil they are built from source.
	Images fs.FS

	crash string // see kernel/crash.go
}

// A Terminal describes the terminal that a machine's standard streams are on.
type Terminal struct {
	Size    Size
	Resized <-chan Size // may be nil
	// Stdout, too, is the terminal. So is Stderr, whose bytes then go to Stdout, unless it is redirected.
	StderrRedirected bool
}

// A Size is a terminal's size, in characters.
type Size struct{ Rows, Columns int }

// A Result is what a program did. To look at the files that it leaves, name them or their folder in Machine.Keep:
//
//	m := kerneltest.Machine{Keep: []string{"out", "/tmp/missing"}}
//	r, err := m.Run(context.Background(), "sh", "-c", "mkdir out; echo 42 >out/answer")
//	if err != nil {
//		log.Fatal(err)
//	}
//	fmt.Printf("%q\n", r.Files)
//	// Output: map["out/answer":"42\n"]
type Result struct {
	Status         int // its exit code, or 128+N if signal N killed it
	Stdout, Stderr string
	Notices        []string // what was said of programs that were killed or could not start
	Log            string   // the kernel's log, with anything that QEMU printed
	Trace          *trace.Trace

	Files  map[string][]byte // the regular files of Machine.Keep, by their paths. One that is missing is no error
	Struck []string          // what each of Machine.Faults did, if the run got as far
}

func (r *Result) String() string {
	return launch.Result{Status: r.Status, Notices: r.Notices}.Describe(r.Stdout, r.Stderr)
}

// Errors from [Machine.Run], for errors.Is.
var (
	ErrTimeout = launch.ErrTimeout // the machine ran for longer than its Timeout or its Budget
	ErrKernel  = launch.ErrKernel  // the machine failed: Result.Log says how
	ErrGet     = launch.ErrGet     // a path in Get did not come back. If that is all, Result.Status is the program's
	ErrEnded   = launch.ErrEnded   // a Session was asked for something after its machine had stopped
)

// A StartError says why a program could not be started.
type StartError struct {
	Status int // as env(1) would exit: 127 if it was not found, 126 if it cannot be run, else 125
	Reason string
}

func (e *StartError) Error() string { return e.Reason }
