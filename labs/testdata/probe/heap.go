//go:build linux

package main

import (
	"errors"
	"runtime"
	"sync"
	"sync/atomic"
	"syscall"
	"unsafe"

	"tidemark/user/libc"
	"tidemark/user/malloc"
)

func kernelBreak() uintptr {
	now, _, _ := syscall.RawSyscall(syscall.SYS_BRK, 0, 0, 0)
	return now
}

func errnoOf(err error) syscall.Errno {
	errno, _ := errors.AsType[syscall.Errno](err)
	return errno
}

func wantSbrk(what string, incr int, result uintptr, errno syscall.Errno) {
	got, err := libc.Sbrk(incr)
	want("the errno of "+what, errnoOf(err), errno)
	want("the result of "+what, got, result)
}

func wantBrk(what string, addr uintptr, result int, errno syscall.Errno) {
	got, err := libc.Brk(addr)
	want("the errno of "+what, errnoOf(err), errno)
	want("the result of "+what, got, result)
}

func shim() {
	start := kernelBreak()
	wantSbrk("Sbrk(10000), which is the old break", 10000, start, 0)
	want("whether a write to the heap's last byte faults", faults(start+9999), false)
	wantSbrk("Sbrk(-9000)", -9000, start+10000, 0)
	want("whether a write to a page above the lowered break faults", faults(start+9999), true)
	wantBrk("Brk(start+5)", start+5, 0, 0)
	wantBrk("Brk(start-1)", start-1, -1, syscall.EINVAL)
	wantSbrk("an Sbrk to one byte below zero", -int(start)-6, libc.Failed, syscall.EINVAL)
	want("LastRefusal after an Sbrk to below zero", *libc.LastRefusal(), libc.Error{Errno: syscall.EINVAL, Cause: libc.BelowStart, Asked: ^uint64(0), Allowed: uint64(start)})
	wantSbrk("Sbrk(1 GiB)", 1<<30, libc.Failed, syscall.EAGAIN)
	setLimit(syscall.RLIMIT_DATA, 100)
	wantSbrk("an Sbrk one byte past the limit", 96, libc.Failed, syscall.ENOMEM)
	wantSbrk("an Sbrk up to the limit", 95, start+5, 0)
	want("the kernel's break", kernelBreak(), start+100)
	want("the last refusal, which a successful call must not change", *libc.LastRefusal(), libc.Error{Errno: syscall.ENOMEM, Cause: libc.DataLimit, Asked: 101, Allowed: 100})
}

func shimInDialects() {
	want("SetDialect's error", libc.SetDialect("solaris"), nil)
	start := kernelBreak()
	wantSbrk("solaris's Sbrk(1)", 1, start, 0)
	wantSbrk("Sbrk(0) after the kernel has rounded the break", 0, start+8, 0)
	want("whether there has been a refusal", libc.LastRefusal() != nil, false)
	wantBrk("solaris's Brk(8)", 8, -1, syscall.ENOMEM)

	want("SetDialect's error", libc.SetDialect("linux"), nil)
	wantBrk("linux's Brk(8), which is refused without an error", 8, 0, 0)
	want("the cause of that refusal", libc.LastRefusal().Cause, libc.BelowStart)
	wantSbrk("Sbrk(0) after that", 0, kernelBreak(), 0)
	wantSbrk("linux's Sbrk to exactly zero, also refused without an error", -int(kernelBreak()), kernelBreak(), 0)
	wantSbrk("linux's Sbrk to below zero", -int(kernelBreak())-1, libc.Failed, syscall.ENOMEM)
}

func remember() {
	for range 10 {
		libc.Sbrk(0)
	}
	libc.Sbrk(100)
	for range 10 {
		libc.Sbrk(0)
	}
}

// threads keeps its rounds few. With the futex lab's starter code, passing a lock to another thread can take 100,000 instructions.
func threads() {
	const rounds = 4000
	start := kernelBreak()
	var sum atomic.Uintptr
	var both sync.WaitGroup
	runtime.GOMAXPROCS(2)
	for range 2 {
		both.Go(func() {
			runtime.LockOSThread()
			for range rounds {
				old, _ := libc.Sbrk(8)
				sum.Add(old - start)
			}
		})
	}
	both.Wait()
	want("bytes that two threads added with 4,000 Sbrk(8) each", kernelBreak()-start, 2*rounds*8)
	want("the sum of the blocks' offsets (if wrong, two calls got one block)", sum.Load(), 8*rounds*(2*rounds-1))
}

// limits runs in the solaris dialect, which gives EAGAIN if others have committed the memory, and ENOMEM if it could never fit.
func limits() {
	start := kernelBreak()
	setLimit(syscall.RLIMIT_DATA, mib+7)
	wantSbrk("Sbrk up to the data limit", mib, start, 0)
	wantSbrk("Sbrk past the data limit", 8, libc.Failed, syscall.ENOMEM)
	setLimit(syscall.RLIMIT_DATA, ^uint64(0))

	shared := must(mapAt(0, 100*mib/page, syscall.PROT_READ, syscall.MAP_SHARED|syscall.MAP_ANON, -1)) // charged to no process
	limit := pagesOf("CommitLimit") * page
	tooMuchNow := limit - pagesOf("Committed_AS")*page + mib
	wantSbrk("Sbrk of memory that is committed to a shared mapping", tooMuchNow, libc.Failed, syscall.EAGAIN)
	wantSbrk("Sbrk of the whole commit limit", limit, libc.Failed, syscall.ENOMEM)
	munmap(shared)
	wantSbrk("the same Sbrk after the shared mapping is unmapped", tooMuchNow, start+mib, 0)
}

// allocate has an sbrk of its own, with a limit, so that it needs little of the brk lab.
func allocate() {
	end := kernelBreak() + mib
	heap := malloc.New(func(incr int) (uintptr, error) {
		if kernelBreak()+uintptr(incr) > end {
			return libc.Failed, syscall.ENOMEM
		}
		return libc.Sbrk(incr)
	})
	for range 3 {
		var blocks []unsafe.Pointer
		for {
			p, err := heap.Malloc(1000)
			if err != nil {
				want("Malloc's errno when the break can go no higher", errnoOf(err), syscall.ENOMEM)
				break
			}
			*(*[125]int)(p) = [125]int{0: len(blocks), 124: len(blocks)}
			blocks = append(blocks, p)
		}
		want("whether at least 850 blocks of 1,000 bytes fit in 1 MiB, after all were freed", len(blocks) >= 850, true)
		for i, p := range blocks {
			want("whether a block kept its contents", *(*[125]int)(p) == [125]int{0: i, 124: i}, true)
			heap.Free(p)
		}
	}
}
