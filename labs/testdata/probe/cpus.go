//go:build linux

package main

import (
	"os"
	"runtime"
	"sync/atomic"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// pin keeps the calling thread on one CPU.
func pin(cpu int) {
	runtime.LockOSThread()
	var set unix.CPUSet
	set.Set(cpu)
	want("sched_setaffinity's error", unix.SchedSetaffinity(0, &set), nil)
}

// keepToOneCPU runs this program again, with all of Go's own threads on the first CPU.
func keepToOneCPU() {
	if runtime.NumCPU() > 1 {
		pin(0)
		want("exec's error", syscall.Exec(os.Args[0], os.Args, os.Environ()), nil)
	}
}

// forkAndSpin makes a child that computes forever. The child must not enter Go's runtime.
//
//go:nosplit
func forkAndSpin() (pid uintptr) {
	var laps atomic.Int64
	pid, _, _ = syscall.RawSyscall(syscall.SYS_FORK, 0, 0, 0)
	for pid == 0 {
		laps.Add(1)
	}
	return pid
}

// startBystander starts another process on the second CPU. It has one thread, so it needs no shootdown of its own.
func startBystander() (stop func()) {
	pin(1)
	child := forkAndSpin()
	pin(0)
	return func() {
		syscall.Kill(int(child), syscall.SIGKILL)
		wait(child)
	}
}

// interruptsFor maps, touches and unmaps a page n times. It returns how many CPUs were interrupted meanwhile.
func interruptsFor(n int) int {
	before := vmstat("nr_tlb_remote_flush_received")
	for range n {
		munmap(fill(must(mapAt(remote, 1, readWrite, anonymous, -1))))
	}
	return vmstat("nr_tlb_remote_flush_received") - before
}

func bystander() {
	keepToOneCPU()
	stop := startBystander()
	want("interrupts for 200 munmaps, while the other CPUs run another process or nothing", interruptsFor(200), 0)
	stop()
}

// stalePage has a thread on the second CPU read one page all the time, while this thread keeps mapping new frames at that address.
func stalePage() {
	const rounds = 60
	word := (*atomic.Int64)(unsafe.Pointer(&must(mapAt(remote, 1, readWrite, anonymous, -1))[0]))
	var written, seen atomic.Int64
	pin(0)
	go func() {
		pin(1)
		for {
			round := written.Load()
			got := word.Load()
			isNext := got == 0 || got == round+1
			want("whether the other CPU read the page through a stale TLB entry", got != round && !isNext, false)
			seen.Store(round)
		}
	}()
	for round := int64(1); round <= rounds; round++ {
		must(mapAt(remote, 1, readWrite, anonymous, -1))
		fill(mmap(1)) // this is likely to get the frame that the page had
		word.Store(round)
		written.Store(round)
		for seen.Load() != round {
			syscall.RawSyscall(syscall.SYS_SCHED_YIELD, 0, 0, 0)
		}
	}
}
