// Package proctest runs the real kernel on a simulated machine, inside go test.
//
// A program is a Go function. It makes real system calls, and reads like the C that it stands for:
//
//	Run(t, func(p *Program) {
//		child := p.Fork(func(p *Program) { p.Exit(7) })
//		Equal(t, p.Wait(child), Exited(7))
//	})
//
// Tests import this package with a dot, as C includes a header. There is no QEMU and no real time, so every run
// is the same, and any debugger for Go can stop anywhere in the kernel:
//
//	go test -c -gcflags='tidemark/...=-N -l' -o build/proc.test ./proc
//	gdb -ex "break 'tidemark/proc.(*Thread).Clone'" -ex run --args build/proc.test -test.run Fork
//
// Go variables are outside the simulated machine, so all of its processes share them. A test can record results in them.
// Fork copies only the memory that Load and Store access, such as Data.
//
// The machine has 1 MiB of RAM, which is enough for about four processes at once.
package proctest

import (
	"io"
	"reflect"
	"testing"
	"time"

	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/mm/mmtest"
	"tidemark/proc"
	"tidemark/proc/procfs"
	"tidemark/sched"
	"tidemark/syscall"
)

// Booted is the date at which the clock starts, as the time since 1970.
const Booted = 1_000_000_000 * time.Second

// RandomByte is the value of every byte that the machine's random number generator returns.
const RandomByte = '?'

// A System is a kernel and the simulated machine beneath it. A test may change Config and Job before it boots.
type System struct {
	Machine *Machine
	Host    *Host
	Config  proc.Config
	Job     proc.Job

	ReportHeap func(io.Writer) // writes the end of /proc/tidemark

	t      testing.TB
	cpu    *cpu
	kernel *proc.Kernel
}

// New returns a system that has not booted. Its first program will be /job/main.
func New(t testing.TB) *System {
	s := &System{t: t, Machine: NewMachine(t), Host: &Host{}, ReportHeap: func(io.Writer) {}}
	s.cpu = newCPU(s)
	s.Job = proc.Job{Args: []string{"main"}}
	s.Config = proc.Config{
		Memory:  mmtest.New(t),
		Sched:   sched.New(s.Machine),
		CPU:     s.cpu,
		Host:    s.Host,
		Limits:  proc.LimitsFor(1),
		Syscall: syscall.Serve,
		Random:  fillRandom,
		Booted:  Booted,
		Log:     io.Discard,
	}
	return s
}

func fillRandom(p []byte) {
	for i := range p {
		p[i] = RandomByte
	}
}

// Run runs main on a new System.
func Run(t testing.TB, main func(*Program)) {
	t.Helper()
	New(t).Run(main)
}

// RunRoomy is Run with 4 MiB, which is enough even for a kernel with the labs' starter code.
func RunRoomy(t testing.TB, main func(*Program)) {
	t.Helper()
	s := New(t)
	s.Config.Memory = mmtest.Sized(t, 4<<20)
	s.Run(main)
}

// Run is like Boot, but fails the test unless main returns. A program that ended early would have skipped its checks.
func (s *System) Run(main func(*Program)) {
	s.t.Helper()
	finished := false
	status := s.Boot(func(p *Program) {
		main(p)
		finished = true
	})
	if !finished || status != 0 {
		s.t.Fatalf("the first program ended early, with status %d and notices %q", status, s.Host.Notices)
	}
}

// Boot runs main as the first program, and returns its status as a shell would show it.
// The test fails if the kernel's checker finds an inconsistency or a leak afterwards.
func (s *System) Boot(main func(*Program)) int {
	s.t.Helper()
	defer s.cpu.switchOff()
	s.kernel = proc.New(s.Config)
	s.check(procfs.Mount(s.kernel, s.ReportHeap))
	s.install(main)
	s.check(s.kernel.Start(s.Job))
	status, err := s.kernel.Run()
	s.check(err)
	return status
}

// install creates the first program's file, which would normally come from the boot disk.
func (s *System) install(main func(*Program)) {
	files := s.kernel.FS
	s.check(files.Add(wire.WorkDir, files.NewInode(abi.S_IFDIR|0o755)))
	file, err := files.Root.OpenPath(wire.WorkDir+"/main", abi.O_CREAT|abi.O_WRONLY, 0o755)
	s.check(err)
	defer file.DecRef()
	_, err = file.Write(s.ELF(main), file.Offset(), abi.RLIM_INFINITY)
	s.check(err)
}

func (s *System) check(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

// Send makes a message from the launcher arrive once delay has passed.
func (s *System) Send(delay time.Duration, kind wire.Kind, body []byte) {
	s.Machine.After(delay, func() { s.kernel.Receive(kind, body) })
}

// Type sends standard input, or keys if there is a terminal. Empty text means the end of the input.
func (s *System) Type(delay time.Duration, text string) { s.Send(delay, wire.Input, []byte(text)) }

// Equal fails the test unless got is exactly want.
func Equal[T any](t testing.TB, got, want T) {
	t.Helper()
	if reflect.DeepEqual(got, want) {
		return
	}
	switch any(got).(type) {
	case string, []string:
		t.Errorf("got %q; want %q", any(got), any(want))
	default:
		t.Errorf("got %+v; want %+v", got, want)
	}
}
