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
// Each run has its own virtual machine (the guest), so runs can go in parallel. The kernel is rebuilt whenever Tidemark's source
// has changed. After the program ends, the kernel checks its own bookkeeping, and a leak or a wrong count fails the run.
//
// [Start] boots a machine that a test can interact with while it runs. A [Fault] makes a memory request or a swap operation fail.
// With Machine.Seed a run repeats exactly, and [TrySeeds] searches for a seed that exposes a race. Each of these has an example.
package kerneltest

import (
	"io"
	"io/fs"
	"time"

	"tidemark/internal/launch"
	"tidemark/trace"
)

// NoSwap is the value of Machine.Swap for a machine without swap.
const NoSwap = -1

// Sizes of a machine, in MiB.
const (
	DefaultMem  = 256
	DefaultSwap = 512
)

// A Machine describes a computer to boot. The zero value is a machine with the default settings.
type Machine struct {
	Mem        int    // MiB of RAM; 0 means DefaultMem, or 1024 with Tools
	Swap       int    // MiB of swap; 0 means DefaultSwap, and NoSwap means none
	CPUs       int    // from 1 to 8; 0 means 1, or $TIDEMARK_CPUS. A Seed requires one CPU
	Dialect    string // which system's brk rules programs follow; "" means native
	Overcommit string // "strict" (or ""), "heuristic" or "always"

	// Disk is an ext3 or ext2 image on the host, to mount at /disk. If the file does not exist, it is created with DiskSize MiB.
	Disk     string
	DiskSize int // 0 means 1024

	// DiskDelay is added to every request of every disk, to show how threads block and thrash. The delays of requests overlap.
	DiskDelay time.Duration

	Add []string // host files and directories to copy into the guest's working directory
	Env []string // environment variables as NAME=value, in addition to PATH and HOME

	Tools bool     // make the host's programs, such as gcc and make, visible in the guest and on its PATH
	Host  []string // host files and directories to make visible at the same paths. The guest's changes stay in the guest
	Get   []string // the guest's files and directories to copy back when the program ends, each under its base name
	GetTo string   // the host's directory that receives the Get paths; "" means the current one
	Keep  []string // the guest's files and directories to put in Result.Files when the program ends

	Stdin          io.Reader // read only when the program reads; nil means no input
	Stdout, Stderr io.Writer // nil collects the output in the Result
	Terminal       *Terminal // if not nil, the guest has a terminal on Stdin

	// Seed, if it is not 0, makes the run repeat exactly, and chooses where threads are preempted.
	// The guest's clock then counts instructions, so sleeping takes no real time.
	Seed uint64
	// Budget is how many instructions the programs may run before the run fails with ErrTimeout. It requires a Seed. 0 means no
	// limit.
	Budget uint64
	// Faults are the failures to inject.
	Faults []Fault

	Timeout    time.Duration // 0 means none, or two minutes in a test with no Budget. The error says what was running
	LogTo      io.Writer     // receives the kernel's log during the run, from a different goroutine than Stdout
	Trace      bool          // fill Result.Trace
	TraceTo    io.Writer     // write the trace here, as JSON Lines
	Strace     bool          // print each system call on Stderr
	StraceOnly []string      // with Strace, only these system calls; "memory" stands for all that map or unmap
	Notify     func(string)  // called with each of Result.Notices as it arrives

	// GDB is a loopback port. If it is not 0, the machine waits there for a debugger before it starts.
	GDB int
	// SwapFaults is a configuration file for QEMU's blkdebug, for swap failures that Faults cannot express.
	SwapFaults string
	// Images holds a built kernel and its programs. If it is nil they are built from source.
	Images fs.FS

	crash string // see kernel/crash.go
}

// A Terminal describes the terminal that a machine's standard streams are on.
type Terminal struct {
	Size    Size
	Resized <-chan Size // may be nil
	// Stdout is always the terminal. Stderr is too, and its bytes go to Stdout, unless StderrRedirected is set.
	StderrRedirected bool
}

// A Size is a terminal's size, in characters.
type Size struct{ Rows, Columns int }

// A Result holds a program's exit status and output. To read the files that the program leaves, list them or their directory in
// Machine.Keep:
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
	Notices        []string // messages about programs that were killed or could not start
	Log            string   // the kernel's log, with anything that QEMU printed
	Trace          *trace.Trace

	Files  map[string][]byte // the regular files of Machine.Keep, by their paths. A missing file is not an error
	Struck []string          // a description of each of Machine.Faults that happened
}

func (r *Result) String() string {
	return launch.Result{Status: r.Status, Notices: r.Notices}.Describe(r.Stdout, r.Stderr)
}

// Errors from [Machine.Run], for errors.Is.
var (
	ErrTimeout = launch.ErrTimeout // the machine ran for longer than its Timeout or its Budget
	ErrKernel  = launch.ErrKernel  // the machine failed: Result.Log says how
	ErrGet     = launch.ErrGet     // a path in Get was not copied back. If nothing else failed, Result.Status is valid
	ErrEnded   = launch.ErrEnded   // a Session was asked for something after its machine had stopped
)

// A StartError says why a program could not be started.
type StartError struct {
	Status int // as env(1) would exit: 127 if it was not found, 126 if it cannot be run, else 125
	Reason string
}

func (e *StartError) Error() string { return e.Reason }
