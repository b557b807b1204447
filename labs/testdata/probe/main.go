//go:build linux

// Probe runs one of the labs' checks in the guest. It prints "ok" and an address, or what went wrong.
package main

import (
	"fmt"
	"os"
	"runtime/debug"
	"strings"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

const page, mib = 4096, 1 << 20

var checks = map[string]func(){
	"frames": frames, "unmap": unmap, "lazy": lazy, "stack": stack, "charge": charge, "fork": fork, "fork-in-swap": forkInSwap, "hot": hot,
	"shim": shim, "remember": remember, "threads": threads, "limits": limits, "malloc": allocate,
}

var base uintptr // of the latest mapping

var seal string // the grader sets it, through the linker

func main() {
	debug.SetPanicOnFault(true)
	debug.SetGCPercent(-1)
	checks[os.Args[1]]()
	fmt.Println("\nprobe passed:", base, seal)
}

func want[T comparable](what string, got, want T) {
	if got != want {
		fmt.Printf("%s: got %v; want %v\n", what, got, want)
		os.Exit(1)
	}
}

func mmap(pages int) []byte {
	memory, err := syscall.Mmap(-1, 0, pages*page, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_PRIVATE|syscall.MAP_ANON)
	want("mmap's error", err, nil)
	base = uintptr(unsafe.Pointer(&memory[0]))
	return memory
}

func mark(i int) byte { return byte(i%255 + 1) }

func fill(memory []byte) []byte {
	for i := range len(memory) / page {
		memory[i*page] = mark(i)
	}
	return memory
}

func wantFilled(what string, memory []byte) {
	for i := range len(memory) / page {
		want(what, memory[i*page], mark(i))
	}
}

func faults(addr uintptr) (faulted bool) {
	defer func() { faulted = recover() != nil }()
	poke(addr)
	return false
}

// poke is a call of its own because the compiler does not expect such a store to panic, and would drop the defer.
//
//go:noinline
func poke(addr uintptr) { *(*byte)(unsafe.Add(nil, addr)) = 1 }

func figure(file, key string) (n int) {
	text, _ := os.ReadFile(file)
	_, rest, _ := strings.Cut(string(text), key)
	fmt.Sscan(rest, &n)
	return n
}

func setLimit(resource int, soft uint64) {
	want("setrlimit's error", unix.Setrlimit(resource, &unix.Rlimit{Cur: soft, Max: unix.RLIM_INFINITY}), nil)
}
