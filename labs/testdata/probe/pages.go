//go:build linux

package main

import (
	"fmt"
	"os"
	"sync/atomic"
	"syscall"
	"unsafe"
)

func frames() {
	for range 8 { // several times the RAM, in all
		memory := fill(mmap(5000))
		wantFilled("a page's byte (if wrong, do two pages have one frame?)", memory)
		free := figure("/proc/meminfo", "MemFree:") / 4
		syscall.Munmap(memory)
		want("munmap freed at least 4,900 of its 5,000 frames", figure("/proc/meminfo", "MemFree:")/4-free >= 4900, true)
	}
}

func unmap() {
	for _, n := range []int{1, 200} {
		memory := fill(mmap(n + 2))
		syscall.RawSyscall(syscall.SYS_MUNMAP, base+page, uintptr(n*page), 0)
		want("a write to the last unmapped page faults (if not, was the TLB told?)", faults(base+uintptr(n*page)), true)
		want("a write to the first unmapped page faults", faults(base+page), true)
		want("the page above", memory[(n+1)*page], mark(n+1))
		memory[0] = 9
		syscall.Mprotect(memory[:page], syscall.PROT_READ)
		want("a write to a read-only page faults (if not, was the TLB told?)", faults(base), true)
	}
}

func lazy() {
	syscall.Munmap(fill(mmap(300))) // so that the frames to come are dirty

	base = 1 << 46 // where no earlier mapping was
	syscall.Syscall6(syscall.SYS_MMAP, base, 100*page, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_PRIVATE|syscall.MAP_ANON|syscall.MAP_FIXED, 0, 0)
	memory := unsafe.Slice((*byte)(unsafe.Add(nil, base)), 100*page)
	for i := 0; i < 100; i += 2 {
		want("the first byte of a new page", memory[i*page], 0)
		memory[i*page]++
	}
}

// Go's goroutines have stacks of their own, so reach down the one that the process started with by hand.
func stack() {
	const top = 1<<47 - page
	setLimit(syscall.RLIMIT_STACK, 4*mib)
	want("a write 1 byte below the stack's limit faults", faults(top-4*mib-1), true)
	want("a write at the stack's limit faults", faults(top-4*mib), false)
	want("KiB of stack", figure("/proc/self/status", "VmStk:"), 4096)
}

func charge() {
	committed := func() int { return figure("/proc/meminfo", "Committed_AS:") / 4 }
	committed()
	before := committed()
	const far = 1 << 46
	syscall.Syscall6(syscall.SYS_MMAP, far, 10*page, syscall.PROT_WRITE, syscall.MAP_PRIVATE|syscall.MAP_ANON|syscall.MAP_FIXED, 0, 0)
	want("pages charged for 10 pages and their 3 tables", committed()-before, 13)
	syscall.Syscall(syscall.SYS_MUNMAP, far, 10*page, 0)
	want("pages still charged after munmap", committed()-before, 0)
}

// forkAndWrite forks. The parent writes to the last page. The child then checks
// every page, writes to the first n and exits. Only this thread is in the child,
// so it must not enter Go's runtime.
//
//go:nosplit
func forkAndWrite(memory []byte, n int, parentWrote *atomic.Bool) (pid uintptr) {
	pid, _, _ = syscall.RawSyscall(syscall.SYS_FORK, 0, 0, 0)
	if pid != 0 {
		memory[len(memory)-page+1] = 7
		parentWrote.Store(true)
		return pid
	}
	for !parentWrote.Load() {
		syscall.RawSyscall(syscall.SYS_SCHED_YIELD, 0, 0, 0)
	}
	var status uintptr
	for i := range len(memory) / page {
		if memory[i*page] != mark(i) || memory[i*page+1] != 0 {
			status = 1
		}
		if i < n {
			memory[i*page] = 0
		}
	}
	syscall.RawSyscall(syscall.SYS_EXIT_GROUP, status, 0, 0)
	return 0
}

func forkAndCheck(pages, written int) []byte {
	flag, _ := syscall.Mmap(-1, 0, page, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_SHARED|syscall.MAP_ANON)
	memory := fill(mmap(pages))
	var status syscall.WaitStatus
	_, err := syscall.Wait4(int(forkAndWrite(memory, written, (*atomic.Bool)(unsafe.Pointer(&flag[0])))), &status, 0, nil)
	want("wait's error", err, nil)
	want("the child's wait status (256 means that it saw a wrong byte, or the parent's write)", status, 0)
	wantFilled("a parent's page after the child wrote to its own", memory)
	return memory
}

func fork() { fill(forkAndCheck(100, 10)) }

func forkInSwap() {
	forkAndCheck(8000, 3000)
	want("some pages were swapped in", figure("/proc/vmstat", "pswpin ") > 0, true)
}

// hot keeps using a few pages while it goes once through twice the RAM.
func hot() {
	const hotPages, coldPages = 300, 10000
	often, once := fill(mmap(hotPages)), mmap(coldPages)
	var before int
	for i := range coldPages {
		once[i*page] = mark(i)
		if i%50 == 0 {
			wantFilled("a hot page", often)
		}
		if i == 6000 { // on its first turn the hand finds everything used, and may take anything
			before = figure("/proc/vmstat", "pswpin ")
		}
	}
	if n := figure("/proc/vmstat", "pswpin ") - before; n > hotPages/2 {
		fmt.Printf("%d pages came back from swap; want few, because the %d in use should have stayed\n", n, hotPages)
		os.Exit(1)
	}
	wantFilled("a cold page", once)
}
