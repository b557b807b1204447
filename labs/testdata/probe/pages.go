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
	for range 4 { // the four rounds together use more than all of RAM
		memory := fill(mmap(5000))
		wantFilled("a page's byte (if wrong, do two pages have one frame?)", memory)
		free := freeFrames()
		munmap(memory)
		want("whether munmap freed at least 4,900 of its 5,000 frames", freeFrames()-free >= 4900, true)
	}
}

func unmap() {
	for _, n := range []int{1, 200} {
		memory := fill(mmap(n + 2))
		munmap(memory[page:][:n*page])
		want("whether a write to the last unmapped page faults (if not, was the TLB entry invalidated?)", faults(base+uintptr(n*page)), true)
		want("whether a write to the first unmapped page faults", faults(base+page), true)
		want("the first byte of the page above the unmapped range", memory[(n+1)*page], pattern(n+1))
		memory[0] = 9
		syscall.Mprotect(memory[:page], syscall.PROT_READ)
		want("whether a write to a read-only page faults (if not, was the TLB entry invalidated?)", faults(base), true)
	}
	want("whether most of the 200 page tables for 100 scattered pages are freed with them", tablesKept(100) < 100, true)
}

// tablesKept touches n pages that are 1 GiB apart, unmaps them, and returns how many frames were not freed.
func tablesKept(n int) int {
	free := freeFrames()
	for i := range uintptr(n) {
		munmap(fill(must(mapAt(remote+i<<30, 1, readWrite, anonymous, -1))))
	}
	return free - freeFrames()
}

func lazy() {
	munmap(fill(mmap(300))) // so that the next frames to be allocated do not contain zeros
	memory := must(mapAt(remote, 100, readWrite, anonymous, -1))
	for i := 0; i < 100; i += 2 {
		memory[i*page] = 1
		want("the last byte of a new page", memory[i*page+page-1], 0)
	}
}

const stackTop = 1<<47 - page

// Goroutines have their own stacks, so this check writes directly to addresses in the process's original stack.
func stack() {
	setLimit(syscall.RLIMIT_STACK, 4*mib)
	want("whether a write 1 byte below the stack's limit faults", faults(stackTop-4*mib-1), true)
	want("whether a write at the stack's limit faults", faults(stackTop-4*mib), false)
	want("KiB of stack", procNumber("/proc/self/status", "VmStk:"), 4096)
}

// newFile returns a file of n pages, with the contents that fill writes.
func newFile(n int) *os.File {
	file := must(os.Create("data"))
	must(file.Write(fill(make([]byte, n*page))))
	return file
}

func files() {
	file := newFile(200)
	free := freeFrames()
	private := must(mapAt(0, 200, readWrite, syscall.MAP_PRIVATE, int(file.Fd())))
	shared := must(mapAt(0, 200, readWrite, syscall.MAP_SHARED, int(file.Fd())))
	wantFilled("a byte of a private mapping", private)
	wantFilled("a byte of a shared mapping", shared)
	want("whether two mappings of 200 pages allocated fewer than 100 frames", free-freeFrames() < 100, true)

	private[0] = 50
	shared[page] = 60
	contents := must(os.ReadFile("data"))
	want("the file's byte after a private mapping wrote there", contents[0], pattern(0))
	want("the file's byte after a shared mapping wrote there", contents[page], 60)
	want("ftruncate's error", file.Truncate(page), nil)
	want("whether a write to a page past the truncated file's end faults", faults(base+page), true)
}

func charge() {
	pagesOf("Committed_AS") // the first call makes Go's runtime allocate memory, which must not be counted
	before := pagesOf("Committed_AS")
	memory := must(mapAt(remote, 10, syscall.PROT_WRITE, anonymous, -1))
	want("pages charged for 10 pages and their 3 page tables", pagesOf("Committed_AS")-before, 13)
	munmap(memory)
	want("pages still charged after munmap", pagesOf("Committed_AS")-before, 0)

	room := pagesOf("CommitLimit") - before
	_, err := mapAt(remote, room, readWrite, anonymous, -1)
	want("mmap's error for all the pages that are left, with none for their page tables", err, error(syscall.ENOMEM))
	munmap(must(mapAt(remote, room*99/100, readWrite, anonymous, -1)))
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
		if i < n {
			memory[i*page+2] = 9
		}
		if memory[i*page] != pattern(i) || memory[i*page+1] != 0 || memory[i*page+page-1] != pattern(i) {
			status = 1
		}
		if i < n {
			memory[i*page] = 0
		}
	}
	syscall.RawSyscall(syscall.SYS_EXIT_GROUP, status, 0, 0)
	return 0
}

func sharedPage() unsafe.Pointer {
	return unsafe.Pointer(&must(mapAt(0, 1, readWrite, syscall.MAP_SHARED|syscall.MAP_ANON, -1))[0])
}

func wait(pid uintptr) (status syscall.WaitStatus) {
	must(syscall.Wait4(int(pid), &status, 0, nil))
	return status
}

func forkAndCheck(pages, written int) []byte {
	flag := (*atomic.Bool)(sharedPage())
	memory := fill(mmap(pages))
	status := wait(forkAndWrite(memory, written, flag))
	want("the child's wait status (256 means that it saw a wrong byte, or the parent's write)", status, 0)
	wantFilled("a parent's page after the child wrote to its own", memory)
	return memory
}

func fork() { fill(forkAndCheck(100, 10)) }

func forkInSwap() {
	forkAndCheck(6000, 2000)
	want("whether any pages were swapped in", vmstat("pswpin") > 0, true)
}

const hotPages = 300

// hotAndCold keeps using a few pages while it goes once through twice the RAM.
// It returns how many pages were swapped in during the last 4,000 steps.
func hotAndCold() (swappedIn int, cold []byte) {
	const coldPages = 10000
	often := fill(mmap(hotPages))
	cold = mmap(coldPages)
	var before int
	for i := range coldPages {
		cold[i*page] = pattern(i)
		cold[i*page+page-1] = pattern(i)
		if i%50 == 0 {
			wantFilled("a hot page", often)
		}
		if i == 6000 { // at first every page looks used, and any page may be evicted
			before = vmstat("pswpin")
		}
	}
	return vmstat("pswpin") - before, cold
}

func hot() {
	swappedIn, cold := hotAndCold()
	if swappedIn > hotPages/2 {
		fmt.Printf("%d pages were swapped in; want few, because the %d pages in constant use should stay in RAM\n", swappedIn, hotPages)
		os.Exit(1)
	}
	wantFilled("a cold page", cold[:1000*page])
}
