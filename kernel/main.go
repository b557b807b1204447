//go:build tidemark

// Kernel is Tidemark itself. It wires the hardware to the packages that do the
// work, runs one program, and switches the machine off.
package main

import (
	"errors"
	"fmt"
	"runtime"
	"unsafe"

	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/boot"
	"tidemark/boot/bare"
	"tidemark/fs"
	"tidemark/kernel/cpu"
	"tidemark/kernel/dev"
	"tidemark/mm"
	"tidemark/proc"
	"tidemark/sched"
	"tidemark/syscall"
)

// running is where gdb's helpers start from.
//
//lint:ignore U1000 Only gdb reads it.
var running *proc.Kernel

func main() {
	if err := run(); err != nil {
		println("tidemark:", err.Error())
	}
	bare.PowerOff()
}

func run() error {
	processor := cpu.New()
	board, err := dev.NewBoard()
	if err != nil {
		return err
	}
	cpu.DropIdentityMap()
	board.Link.Send(wire.Hello, nil)
	opts := parseOptions(bare.CommandLine())

	m := &machine{Board: board}
	config := proc.Config{
		Sched: sched.New(m), CPU: processor, Host: board.Link, Limits: proc.LimitsFor(boot.Scale(bare.RAMSize())),
		Syscall: syscall.Serve, Random: dev.Random, Booted: board.Booted, Log: board.Log, Report: reportHeap,
	}
	memory := mm.Config{MMU: processor, KernelHalf: cpu.KernelHalf(), MaxRegions: config.Limits.Regions, Overcommit: opts.overcommit}
	for start, end := range bare.FreeRAM() {
		memory.Usable = append(memory.Usable, mm.FrameRange{Start: mm.Frame(mm.Addr(start).PageUp() / mm.PageSize), End: mm.Frame(end / mm.PageSize)})
		memory.RAM = unsafe.Slice(bare.At[byte](boot.DirectMap), end)
	}
	if len(memory.Usable) == 0 {
		return errors.New("too little memory: the kernel alone fills it")
	}
	if swap := board.Disks[wire.SwapSlot]; swap != nil {
		memory.Swap = swap
		memory.SwapSize = swap.Size
	}
	if opts.trace {
		m.tracer = proc.NewTracer(board.Link)
		config.Tracer = m.tracer
		memory.Tracer = m.tracer
	}
	if opts.trace || opts.strace {
		config.Syscall = syscall.Observed(opts.strace)
	}
	config.Memory, err = mm.New(memory)
	if err != nil {
		return refuse(board.Link, err)
	}
	fmt.Fprintf(board.Log, "Tidemark, built with %s: %d MiB of RAM, %d MiB of swap\n", runtime.Version(), (bare.RAMSize()+1<<19)>>20, memory.SwapSize.Bytes()>>20)

	k := proc.New(config)
	running = k
	board.Link.Receive = k.Receive
	for _, slot := range []int{wire.SystemSlot, wire.JobSlot} {
		manifest, err := k.FS.Mount(board.Disks[slot])
		if err != nil {
			return refuse(board.Link, err)
		}
		opts.job.Args = manifest.Args
		opts.job.Env = manifest.Env
	}
	crash(opts.crash)
	if err := k.Start(opts.job); err != nil {
		return refuse(board.Link, err)
	}
	status, err := k.Run()
	m.flushTrace()
	if err != nil {
		return err
	}
	board.Link.Send(wire.Exit, []byte{byte(status)})
	return nil
}

// refuse tells the launcher why the program cannot start, with the status that env(1) would give.
func refuse(link fs.Host, err error) error {
	status := byte(125)
	if errors.Is(err, proc.ErrNoSuchProgram) {
		status = 127
	} else if _, ok := errors.AsType[*proc.ExecError](err); ok || errors.Is(err, abi.EACCES) {
		status = 126
	}
	link.Send(wire.Refused, append([]byte{status}, err.Error()...))
	return err
}
