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
	for range 4 { // more than the RAM, in all
		memory := fill(mmap(5000))
		wantFilled("a page's byte (if wrong, do two pages have one frame?)", memory)
		free := freeFrames()
		munmap(memory)
		want("munmap freed at least 4,900 of its 5,000 frames", freeFrames()-free >= 4900, true)
	}
}

func unmap() {
	for _, n := range []int{1, 200} {
		memory := fill(mmap(n + 2))
		munmap(memory[page:][:n*page])
		want("a write to the last unmapped page faults (if not, was the TLB told?)", faults(base+uintptr(n*page)), true)
		want("a write to the first unmapped page faults", faults(base+page), true)
		want("the page above", memory[(n+1)*page], mark(n+1))
		memory[0] = 9
		syscall.Mprotect(memory[:page], syscall.PROT_READ)
		want("a write to a read-only page faults (if not, was the TLB told?)", faults(base), true)
	}
	want("most of the 200 tables for 100 scattered pages are freed with them", tablesKept(100) < 100, true)
}

// tablesKept touches n pages that are 1 GiB apart, unmaps them, and returns how many frames did not come back.
func tablesKept(n int) int {
	free := freeFrames()
	for i := range uintptr(n) {
		munmap(fill(must(mapAt(remote+i<<30, 1, readWrite, anonymous, -1))))
	}
	return free - freeFrames()
}

func lazy() {
	munmap(fill(mmap(300))) // so that the frames to come are dirty
	memory := must(mapAt(remote, 100, readWrite, anonymous, -1))
	for i := 0; i < 100; i += 2 {
		memory[i*page] = 1
		want("the last byte of a new page", memory[i*page+page-1], 0)
	}
}

const stackTop = 1<<47 - page

// Go's goroutines have stacks of their own, so reach down the one that the process started with by hand.
func stack() {
	setLimit(syscall.RLIMIT_STACK, 4*mib)
	want("a write 1 byte below the stack's limit faults", faults(stackTop-4*mib-1), true)
	want("a write at the stack's limit faults", faults(stackTop-4*mib), false)
	want("KiB of stack", figure("/proc/self/status", "VmStk:"), 4096)
}

// newFile returns a file of n pages, marked as fill would.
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
	wantFilled("a byte of a private view", private)
	wantFilled("a byte of a shared view", shared)
	want("two views of 200 pages take few frames", free-freeFrames() < 100, true)

	private[0] = 50
	shared[page] = 60
	contents := must(os.ReadFile("data"))
	want("the file's byte after a private view wrote there", contents[0], mark(0))
	want("the file's byte after a shared view wrote there", contents[page], 60)
	want("truncating's error", file.Truncate(page), nil)
	want("a write to a page that was cut off faults", faults(base+page), true)
}

func charge() {
	pagesOf("Committed_AS") // so that Go's runtime has what it needs for that
	before := pagesOf("Committed_AS")
	memory := must(mapAt(remote, 10, syscall.PROT_WRITE, anonymous, -1))
	want("pages charged for 10 pages and their 3 tables", pagesOf("Committed_AS")-before, 13)
	munmap(memory)
	want("pages still charged after munmap", pagesOf("Committed_AS")-before, 0)

	room := pagesOf("CommitLimit") - before
	_, err := mapAt(remote, room, readWrite, anonymous, -1)
	want("mmap's error for all the pages that are left, with none for their tables", err, error(syscall.ENOMEM))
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
		if memory[i*page] != mark(i) || memory[i*page+1] != 0 || memory[i*page+page-1] != mark(i) {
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
	want("some pages were swapped in", vmstat("pswpin") > 0, true)
}

const hotPages = 300

// hotAndCold keeps using a few pages while it goes once through twice the RAM.
// It returns how many pages came back from swap in the last part of that.
func hotAndCold() (swappedIn int, cold []byte) {
	const coldPages = 10000
	often := fill(mmap(hotPages))
	cold = mmap(coldPages)
	var before int
	for i := range coldPages {
		cold[i*page] = mark(i)
		cold[i*page+page-1] = mark(i)
		if i%50 == 0 {
			wantFilled("a hot page", often)
		}
		if i == 6000 { // at first every page looks used, and any may go
			before = vmstat("pswpin")
		}
	}
	return vmstat("pswpin") - before, cold
}

func hot() {
	swappedIn, cold := hotAndCold()
	if swappedIn > hotPages/2 {
		fmt.Printf("%d pages came back from swap; want few, because the %d in use should have stayed\n", swappedIn, hotPages)
		os.Exit(1)
	}
	wantFilled("a cold page", cold[:1000*page])
}
