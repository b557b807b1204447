//go:build tidemark

// Kernel is Tidemark's main package. It connects the hardware to the other packages, runs one program, and
// switches the machine off.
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
	"tidemark/kernel/inject"
	"tidemark/kernel/tracing"
	"tidemark/kernel/vdso"
	"tidemark/mm"
	"tidemark/mm/disk"
	"tidemark/mm/frame"
	"tidemark/mm/page"
	"tidemark/mm/shootdown"
	"tidemark/proc"
	"tidemark/proc/procfs"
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
	opts := parseOptions(bare.CommandLine())
	m := &machine{Board: board, cpu: processor}
	if opts.cpus > 1 {
		board.StartCPUs(opts.cpus)
		m.tlbs = shootdown.New(processor)
	}
	cpu.DropIdentityMap()
	board.Link.Send(wire.Hello, nil)

	if opts.trace {
		m.tracer = tracing.New(board.Link, abi.FirstCPUs(opts.cpus))
	}
	k, err := m.start(opts)
	if err != nil {
		board.Link.Send(wire.Refused, append([]byte{proc.RefusalStatus(err)}, err.Error()...))
		return err
	}
	status, err := k.Run()
	m.flushTrace()
	if m.seeded != nil {
		fmt.Fprintf(m.Log, "seed %d: %d instructions\n", opts.seed, m.seeded.Instructions())
	}
	if err != nil {
		return err
	}
	board.Link.Send(wire.Exit, []byte{byte(status)})
	return nil
}

// start builds the kernel on m, and makes the first program ready to run.
func (m *machine) start(opts options) (*proc.Kernel, error) {
	limits := proc.LimitsFor(boot.Scale(bare.RAMSize()))
	plan := inject.NewPlan(opts.faults, m.Link)
	config := proc.Config{
		Sched: sched.New(m), CPU: m.cpu, Host: m.Link, Limits: limits,
		Syscall: syscall.Serve, Random: dev.Random, Features: m.Features(), Booted: m.Clock.Booted, Log: m.Log,
	}
	if m.tracer != nil {
		config.Tracer = m.tracer
	}
	config.ExposeRaces = opts.seed == 0 && opts.cpus == 1
	config.VDSO = vdso.Page(m.Clock)
	if len(opts.faults) > 0 {
		config.Syscall = syscall.WithFaultInjection(plan.ShouldFail)
	}
	if opts.trace || opts.strace {
		config.Syscall = syscall.Observed(config.Syscall, opts.strace)
	}
	if opts.seed != 0 {
		m.useSeed(opts, &config)
	}
	if opts.cpus > 1 {
		m.useSMP(&config)
	}

	disks := m.attachDisks(opts, config.Sched, plan)
	job := opts.job
	if device := disks[wire.DiskSlot]; device != nil {
		job.Disk = &fs.DiskConfig{Device: device, Size: m.Disks[wire.DiskSlot].Bytes}
	}
	memory, err := m.newMemory(opts, limits, disks[wire.SwapSlot], job.Disk)
	if err != nil {
		return nil, err
	}
	const mib = 1 << 20
	fmt.Fprintf(m.Log, "Tidemark, built with %s: %d MiB of RAM, %d MiB of swap\n",
		runtime.Version(), (bare.RAMSize()+mib/2)/mib, memory.Stats().Slots.Bytes()/mib)
	config.Memory = memory
	k := proc.New(config)
	m.kernel = k
	running = k
	m.Link.Receive = m.receive
	if m.tracer != nil {
		m.tracer.Kernel = k
	}

	if _, err := k.FS.Mount(disks[wire.SystemSlot]); err != nil {
		return nil, err
	}
	manifest, err := k.FS.Mount(disks[wire.JobSlot])
	if err != nil {
		return nil, err
	}
	if err := procfs.Mount(k, reportHeap); err != nil {
		return nil, err
	}
	crash(opts.crash)

	job.Args = manifest.Args
	job.Env = manifest.Env
	job.Get = manifest.Get
	job.HostDisk = disks[wire.HostSlot]
	return k, k.Start(job)
}

// newMemory gives mm the swap disk, and all the RAM that the kernel's image and heap do not use. If a disk is to be
// mounted, that gets some RAM first.
func (m *machine) newMemory(opts options, limits proc.Limits, swap disk.Device, mounted *fs.DiskConfig) (*mm.Memory, error) {
	config := mm.Config{MMU: m.cpu, KernelHalf: cpu.KernelHalf(), MaxRegions: limits.Regions, Overcommit: opts.overcommit, FastPaths: true}
	for start, end := range bare.FreeRAM() {
		if opts.onlyHighRAM && start < 4<<30 {
			continue
		}
		whole := frame.Range{Start: mm.Frame(page.CountFor(start)), End: mm.Frame(end / page.Size)}
		config.Usable = append(config.Usable, whole)
		config.RAM = unsafe.Slice(bare.At[byte](boot.DirectMap), end)
	}
	if len(config.Usable) == 0 {
		return nil, errors.New("too little memory: the kernel alone fills it")
	}
	if mounted != nil {
		size := fs.DiskMemory(bare.RAMSize())
		first := &config.Usable[0]
		first.End -= mm.Frame(size / page.Size)
		mounted.RAM = config.RAM
		mounted.FirstFrame = first.End
		mounted.Memory = config.RAM[first.End.Addr():][:size]
	}
	if swap != nil {
		config.Swap = swap
		config.SwapSize = m.Disks[wire.SwapSlot].Size
	}
	if m.tlbs != nil {
		config.MMU = m.tlbs
		config.OtherCPUs = m.tlbs
	}
	if m.tracer != nil {
		config.Tracer = m.tracer
	}
	return mm.New(config)
}
