//go:build linux

package main

import (
	"debug/elf"
	"fmt"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"

	"tidemark/abi"
	"tidemark/user/internal/must"
	"tidemark/user/internal/procinfo"
	"tidemark/user/libc"
	"tidemark/user/size"
)

const page = procinfo.PageSize

var first uintptr // the first break

// Each scenario starts with the break at first and no limits.
var scenarios = []struct {
	name string
	run  func() string
}{
	{name: "First break", run: func() string { return relative("end", int64(first-programEnd())) }},
	{name: "sbrk(1) adds", run: func() string {
		must.Get(libc.Sbrk(1))
		return fmt.Sprint(must.Get(libc.Sbrk(0)) - first)
	}},
	{name: "Below the start", run: func() string { return try(first - 8) }},
	{name: "Wrap-around", run: func() string {
		return outcome(func() error { _, err := libc.Sbrk(-int(first) - page); return err })
	}},
	{name: "Over 1 TiB", run: func() string { return try(first + size.TiB + 8) }},
	{name: "Largest heap", run: func() string {
		limit := limitData()
		must.Get(libc.Brk(libc.MaxBreak()))
		return relative("limit", int64(must.Get(libc.Sbrk(0))-first)-limit)
	}},
	{name: "One byte more", run: func() string {
		limitData()
		return try(libc.MaxBreak() + 1)
	}},
	{name: "Over RLIMIT_AS", run: func() string {
		setLimit(syscall.RLIMIT_AS, uint64(must.Get(procinfo.Figures("/proc/self/status"))["VmSize"]+256*size.MiB))
		return try(first + 512*size.MiB)
	}},
	{name: "Shrink over limit", run: func() string {
		must.Get(libc.Sbrk(2 * size.MiB))
		setLimit(syscall.RLIMIT_DATA, size.MiB/2)
		return try(first + size.MiB)
	}},
	{name: "Up to a mapping", run: func() string { return nearMapping(0) }},
	{name: "Into a mapping", run: func() string { return nearMapping(1) }},
	{name: "Others hold swap", run: func() string { // the parent of this process holds some
		memory := must.Get(procinfo.Figures("/proc/meminfo"))
		return try(first + uintptr(memory["CommitLimit"]-memory["Committed_AS"]) + 8*size.MiB)
	}},
	{name: "Swap too small", run: func() string {
		return try(first + uintptr(must.Get(procinfo.Figures("/proc/meminfo"))["CommitLimit"]) + page)
	}},
	{name: "Regrown bytes", run: func() string {
		addr := procinfo.PageUp(first) + 64
		must.Get(libc.Brk(addr + 8))
		*procinfo.Byte(addr) = 1
		must.Get(libc.Brk(addr))
		must.Get(libc.Brk(addr + 8))
		return [...]string{"zero", "kept"}[*procinfo.Byte(addr)]
	}},
}

func runScenarios() {
	first = must.Get(libc.Sbrk(0))
	for _, s := range scenarios {
		cell := s.run()
		setLimit(syscall.RLIMIT_DATA, abi.RLIM_INFINITY)
		setLimit(syscall.RLIMIT_AS, abi.RLIM_INFINITY)
		must.Get(libc.Brk(first))
		fmt.Println(cell)
	}
}

func try(addr uintptr) string {
	return outcome(func() error { _, err := libc.Brk(addr); return err })
}

func outcome(call func() error) string {
	before := libc.LastRefusal()
	switch err := call(); {
	case err != nil:
		return abi.Errno(libc.LastRefusal().Errno).Name()
	case libc.LastRefusal() != before:
		return "ignored"
	}
	return "ok"
}

func relative(name string, by int64) string {
	switch {
	case by == 0:
		return name
	case by < -size.MiB:
		return fmt.Sprintf("%s%+dM", name, by/size.MiB)
	}
	return fmt.Sprintf("%s%+d", name, by)
}

func programEnd() (end uintptr) {
	file := must.Get(elf.Open("/proc/self/exe"))
	defer file.Close()
	for _, segment := range file.Progs {
		end = max(end, uintptr(segment.Vaddr+segment.Memsz))
	}
	return end
}

func setLimit(resource int, soft uint64) {
	must.Do(syscall.Setrlimit(resource, &syscall.Rlimit{Cur: soft, Max: abi.RLIM_INFINITY}))
}

// limitData sets a limit that is no round number, to show each dialect's
// rounding, and is above what Go has mapped, which Linux counts too.
func limitData() int64 {
	limit := must.Get(procinfo.Figures("/proc/self/status"))["VmData"] + 8*size.MiB + 61
	setLimit(syscall.RLIMIT_DATA, uint64(limit))
	return limit
}

func nearMapping(past uintptr) string {
	at := procinfo.PageUp(first) + 16*page
	mapping := must.Get(unix.MmapPtr(-1, 0, unsafe.Pointer(procinfo.Byte(at)), page, unix.PROT_READ, unix.MAP_PRIVATE|unix.MAP_ANONYMOUS|unix.MAP_FIXED_NOREPLACE))
	defer func() { must.Do(unix.MunmapPtr(mapping, page)) }()
	return try(at + past)
}
