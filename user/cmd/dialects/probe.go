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

// try moves the break to addr, and describes the outcome.
func try(addr uintptr) string {
	before := libc.LastRefusal()
	_, err := libc.Brk(addr)
	return outcome(before, err)
}

// outcome describes a call that returned err, given the last refusal before it.
func outcome(before *libc.Error, err error) string {
	after := libc.LastRefusal()
	if err != nil {
		return abi.Errno(after.Errno).Name()
	}
	if after != before {
		return "ignored"
	}
	return "ok"
}

// nearMapping creates a mapping, and tries to move the break to the mapping's start address plus past.
func nearMapping(past uintptr) string {
	const flags = unix.MAP_PRIVATE | unix.MAP_ANONYMOUS | unix.MAP_FIXED_NOREPLACE
	const noFile = -1
	at := procinfo.PageUp(first) + 16*page
	mapping := must.Get(unix.MmapPtr(noFile, 0, unsafe.Pointer(procinfo.Byte(at)), page, unix.PROT_READ, flags))
	result := try(at + past)
	must.Do(unix.MunmapPtr(mapping, page))
	return result
}

// relative formats an offset from a named value, as in "end+8".
func relative(name string, by int64) string {
	switch {
	case by == 0:
		return name
	case by < -size.MiB:
		return fmt.Sprintf("%s%+dM", name, by/size.MiB)
	}
	return fmt.Sprintf("%s%+d", name, by)
}

func heapSize() int64 { return int64(must.Get(libc.Sbrk(0)) - first) }

func meminfo() map[string]int64   { return must.Get(procinfo.Figures("/proc/meminfo")) }
func ownStatus() map[string]int64 { return must.Get(procinfo.Figures("/proc/self/status")) }

func programEnd() uintptr {
	file := must.Get(elf.Open("/proc/self/exe"))
	defer file.Close()
	var end uintptr
	for _, segment := range file.Progs {
		end = max(end, uintptr(segment.Vaddr+segment.Memsz))
	}
	return end
}

func setLimit(resource int, soft uint64) {
	must.Do(syscall.Setrlimit(resource, &syscall.Rlimit{Cur: soft, Max: abi.RLIM_INFINITY}))
}

// limitData sets RLIMIT_DATA and returns the limit. The limit is not a round number, so that it shows each dialect's rounding,
// and it is low enough for a small machine to reach.
func limitData() int64 {
	limit := int64(6*size.MiB + 61)
	if libc.Dialect() == "linux" { // this dialect also counts the memory that Go's runtime has mapped
		limit += ownStatus()["VmData"]
	}
	setLimit(syscall.RLIMIT_DATA, uint64(limit))
	return limit
}
