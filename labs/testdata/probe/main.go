//go:build linux

// Probe runs in the guest, for the labs. `probe CHECK` runs one check, and prints
// that it passed or what went wrong. `probe watch LAB` shows what a lab changes.
package main

import (
	"fmt"
	"os"
	"runtime/debug"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"

	"tidemark/user/size"
)

const page, mib = 4096, size.MiB

var checks = map[string]func(){
	"malloc": allocate,
	"shim":   shim, "dialects": shimInDialects, "remember": remember, "threads": threads,
	"frames": frames,
	"unmap":  unmap,
	"lazy":   lazy, "stack": stack,
	"files": files,
	"fork":  fork,
	"hot":   hot, "fork-in-swap": forkInSwap,
	"limits": limits, "charge": charge,
	"nice":      nice,
	"mutex":     mutex,
	"bystander": bystander, "stale": stalePage,
}

var (
	base uintptr // the address of the latest mapping
	seal string  // the grader sets it, through the linker
)

func main() {
	debug.SetPanicOnFault(true)
	debug.SetGCPercent(-1)
	switch {
	case len(os.Args) == 2 && checks[os.Args[1]] != nil:
		checks[os.Args[1]]()
		fmt.Println("\nprobe passed:", base, seal)
	case len(os.Args) == 3 && os.Args[1] == "watch" && shows[os.Args[2]] != nil:
		shows[os.Args[2]]()
	default:
		fmt.Fprintln(os.Stderr, "usage: probe CHECK, or probe watch LAB")
		os.Exit(2)
	}
}

func want[T comparable](what string, got, want T) {
	if got != want {
		fmt.Printf("%s: got %v; want %v\n", what, got, want)
		os.Exit(1)
	}
}

const (
	readWrite = syscall.PROT_READ | syscall.PROT_WRITE
	anonymous = syscall.MAP_PRIVATE | syscall.MAP_ANON
	remote    = 1 << 46 // an address with no page tables yet
)

// mapAt is mmap. If addr is not 0, the mapping goes there.
func mapAt(addr uintptr, pages, prot, flags, fd int) ([]byte, error) {
	if addr != 0 {
		flags |= syscall.MAP_FIXED
	}
	addr, _, errno := syscall.Syscall6(syscall.SYS_MMAP, addr, uintptr(pages*page), uintptr(prot), uintptr(flags), uintptr(fd), 0)
	if errno != 0 {
		return nil, errno
	}
	base = addr
	return unsafe.Slice((*byte)(unsafe.Add(nil, addr)), pages*page), nil
}

func must[T any](result T, err error) T {
	want("a system call's error", err, nil)
	return result
}

func mmap(pages int) []byte { return must(mapAt(0, pages, readWrite, anonymous, -1)) }

func munmap(memory []byte) {
	syscall.Syscall(syscall.SYS_MUNMAP, uintptr(unsafe.Pointer(&memory[0])), uintptr(len(memory)), 0)
}

func pattern(i int) byte { return byte(i%255 + 1) }

// fill writes a pattern to the first and last bytes of each page.
func fill(memory []byte) []byte {
	for i := range len(memory) / page {
		memory[i*page] = pattern(i)
		memory[i*page+page-1] = pattern(i)
	}
	return memory
}

func wantFilled(what string, memory []byte) {
	for i := range len(memory) / page {
		want(what, memory[i*page], pattern(i))
		want(what, memory[i*page+page-1], pattern(i))
	}
}

func faults(addr uintptr) (faulted bool) {
	defer func() { faulted = recover() != nil }()
	poke(addr)
	return false
}

// poke is a separate function because the compiler does not expect such a store to panic, and would drop the defer.
//
//go:noinline
func poke(addr uintptr) { *(*byte)(unsafe.Add(nil, addr)) = 1 }

func setLimit(resource int, soft uint64) {
	want("setrlimit's error", unix.Setrlimit(resource, &unix.Rlimit{Cur: soft, Max: unix.RLIM_INFINITY}), nil)
}
