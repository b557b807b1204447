// Package proc runs programs. It implements processes and their threads, fork, exec, exit, wait, signals and futexes. Only one
// thread runs kernel code at a time, and it runs until it sleeps, so this package needs no locks.
//
// Start with Thread.Run, in thread.go. Every system call, page fault and interrupt enters the kernel there:
//
//	      ┌───> CPU.Run: the program runs in user mode ───┐
//	      │                                               v
//	deliver signals <── handle a system call, a page fault or an interrupt
//
// The kernel itself acts as process 1, init. It starts one program, adopts orphans, and stops the
// machine when that program ends.
//
// See OSTEP chapters 5, "Process API", and 6, "Limited Direct Execution".
package proc

import (
	"errors"
	"fmt"
	"io"
	"time"

	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/fs"
	"tidemark/fs/pipe"
	"tidemark/fs/tty"
	"tidemark/ipc"
	"tidemark/mm"
	"tidemark/mm/disk"
	"tidemark/sched"
)

// Limits bound how much of the kernel's Go heap programs can use.
type Limits struct {
	Threads       int // in all processes; a zombie counts as one
	Regions       int
	QueuedSignals int // real-time signals
	Timers        int // POSIX timers
	IPC           ipc.Limits
	Files         fs.Limits
}

// LimitsFor returns the limits that suit a heap of the given boot.Scale. docs/limits.md has the arithmetic.
func LimitsFor(scale int) Limits {
	return Limits{
		Threads: 16 * scale, Regions: 1024 * scale, QueuedSignals: 256 * scale, Timers: 16 * scale,
		IPC:   ipc.Limits{Segments: 32 * scale, SemaphoreSets: 16 * scale, Semaphores: 256 * scale, Undos: 64 * scale, Queues: 8 * scale, Messages: 64 * scale},
		Files: fs.Limits{Names: 256 * scale, OpenFiles: 256 * scale, Watches: 128 * scale, Locks: 128 * scale, LargeTables: scale},
	}
}

// Config is the machine that a Kernel runs on.
type Config struct {
	Memory   *mm.Memory
	Sched    *sched.Scheduler
	CPU      CPU
	Host     fs.Host
	Limits   Limits
	Syscall  func(*Thread) // handles the system call that a thread has just made
	Random   func([]byte)
	Features uint32        // of the CPU: EDX from CPUID's leaf 1
	Booted   time.Duration // the time of boot, since 1970
	VDSO     []byte        // the library that every process is given; may be nil
	Log      io.Writer     // the kernel's log
	Tracer   Tracer        // may be nil

	ExposeRaces bool // see race.go. It needs a machine with one CPU
}

// A Tracer is told what processes do, for --trace. Package kernel/tracing implements it.
type Tracer interface {
	Forked(parent, child *Process)
	Execed(p *Process, path string)
	Exited(p *Process, space mm.ID, status int)
	BadFault(p *Process, addr mm.Addr, access mm.Perm, what string)
	Call(t *Thread, name string, args []Arg, result uint64, why abi.Refusal)
	Note(p *Process, text string)
	Waiting(t *Thread, addr mm.Addr, op disk.Op)
	Woken(t *Thread, addr mm.Addr)
	Disk(p *Process, kind wire.RecordKind, offset int64, count int)
}

// A Kernel holds all the processes of one machine. Linux and xv6 keep this state in global variables.
type Kernel struct {
	Config
	FS       *fs.FS
	IPC      *ipc.Namespace
	Terminal *tty.Terminal // nil if there is none

	// Scratch is a buffer for system calls that copy data. Another thread may overwrite it whenever this one sleeps.
	Scratch [64 << 10]byte

	isSMP bool

	current        *Thread
	vdso           *mm.Object // may be nil
	initThread     *Thread    // stands for process 1, and is the page-out thread
	initProcess    *Process   // process 1, which has no threads and is not among the processes
	first          *Process   // the program that the machine was started for
	filesToSend    []string   // Job.Get
	processes      []*Process
	threads        map[int]*Thread
	tasks          int // threads and zombies
	lastID         int
	freeUntil      int // the ids above lastID and below this are not in use
	forks          uint64
	oomKills       uint64
	queued         int // real-time signals
	timers         int // POSIX timers
	diskWaiters    []*Thread
	diskLock       diskLock
	diskThread     *Thread // nil if no disk is mounted
	pageOutStarted bool
	futexes        futexTable
	input          input
	load           loadAverage
	cpuSamples     [abi.MaxCPUs]samples
	checkErr       error // what the checker found when the first program ended
}

// An input is the launcher's standard input: a pipe or the terminal.
type input interface {
	Receive([]byte)
	Awaited() bool
}

// New returns a kernel with no processes, and a file system that holds only its root.
func New(c Config) *Kernel {
	k := &Kernel{Config: c, threads: map[int]*Thread{}, lastID: KernelPID}
	k.isSMP = c.Sched.CPUs().Len() > 1
	k.initProcess = &Process{k: k, PID: KernelPID, Group: KernelPID, Session: KernelPID, name: "tidemark"}
	k.initThread = &Thread{ID: KernelPID, Process: k.initProcess, Kernel: k}
	c.Memory.SetWaker(k)
	k.FS = fs.New(c.Memory, k.Realtime, c.Limits.Files)
	k.FS.OpenPipe = pipe.Open
	k.IPC = ipc.New(c.Memory, k.Realtime, c.Limits.IPC)
	return k
}

// Realtime returns the time since 1970.
func (k *Kernel) Realtime() time.Duration { return k.Booted + k.Sched.Now() }

// notice prints a line through the launcher, and in the kernel's log. It is for news such as why a program was killed.
func (k *Kernel) notice(format string, args ...any) {
	line := fmt.Sprintf(format, args...)
	fmt.Fprintln(k.Log, line)
	k.Host.Send(wire.Notice, []byte(line))
}

// Receive takes a message from the launcher.
func (k *Kernel) Receive(kind wire.Kind, body []byte) {
	switch {
	case kind == wire.Input && k.input != nil:
		k.input.Receive(body)
	case kind == wire.Resize && k.Terminal != nil:
		var size abi.Winsize
		copy(abi.Bytes(&size), body)
		k.Terminal.Resize(size)
	case kind == wire.Stop:
		k.PowerOff()
	}
}

// AwaitsInput reports whether some program has tried to read the launcher's input, and found none.
func (k *Kernel) AwaitsInput() bool { return k.input.Awaited() && !k.first.exiting }

// Run runs until the first program and everything that it started have ended, and returns its exit status as a shell would
// show it. It then frees all files and checks for leaks. An error means that the kernel has a bug.
func (k *Kernel) Run() (status int, err error) {
	k.Sched.Run()
	k.current = k.initThread
	for _, name := range k.filesToSend {
		k.FS.Root.Send(k.Host, wire.FromWorkDir(name), k.Scratch[:])
	}
	k.Memory.WaitForAllIO() // killed threads may have left some in flight
	k.unmountDisk()
	k.current = nil
	k.IPC.Clear()
	k.FS.Clear()
	if k.vdso != nil {
		k.vdso.DecRef()
	}
	return k.first.exitStatus.shellStatus(), errors.Join(k.checkErr, k.Check(), k.checkEmpty())
}

// PowerOff kills every process. The machine then stops with status 0.
func (k *Kernel) PowerOff() {
	k.first.Exit(0)
	k.killAll()
}

func (k *Kernel) killAll() {
	for _, p := range k.processes {
		p.killWith(abi.SIGKILL)
	}
}
