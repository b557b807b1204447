//go:build linux

package main

import (
	"encoding/binary"
	"fmt"
	"runtime"
	"sync/atomic"
	"syscall"
	"time"

	"tidemark/user/futex"
	"tidemark/user/libc"
)

// shows print measurements that a lab changes. They check nothing, and are not graded.
var shows = map[string]func(){
	"frames": showFrames, "pagetable": showTables, "lazy": showLaziness, "mmap": showMapping, "cow": showFork,
	"swap": showSwap, "limits": showLimits, "sched": showShares, "futex": showWaiting, "shootdown": showShootdowns,
}

// step calls do, and prints how many frames it allocated and how long it took.
func step(what string, do func()) {
	free, start := freeFrames(), time.Now()
	do()
	taken, elapsed := free-freeFrames(), time.Since(start)
	fmt.Printf("%-52s %6d frames allocated, %9v\n", what, taken, elapsed.Round(10*time.Microsecond))
}

func showFrames() {
	seen := map[uint64]bool{}
	pagemap := must(syscall.Open("/proc/self/pagemap", syscall.O_RDONLY, 0))
	for range 100 {
		memory := fill(must(mapAt(remote, 1, readWrite, anonymous, -1)))
		var entry [8]byte
		must(syscall.Pread(pagemap, entry[:], remote/page*8))
		seen[binary.LittleEndian.Uint64(entry[:])] = true
		munmap(memory)
	}
	fmt.Printf("One page, mapped and unmapped 100 times, used this many frames: %d.\n", len(seen))
	fmt.Printf("The kernel has %d frames to allocate.\n", pagesOf("MemTotal"))
}

func showTables() {
	step("map, touch and unmap 200 pages that are 1 GiB apart", func() { tablesKept(200) })
	step("do that to one page, 100 times", func() {
		for range 100 {
			tablesKept(1)
		}
	})
}

func showLaziness() {
	step("sbrk(1 MiB)", func() { libc.Sbrk(mib) })
	var memory []byte
	step("mmap 200 pages", func() { memory = must(mapAt(remote, 200, readWrite, anonymous, -1)) })
	step("write to 10 of them", func() { fill(memory[:10*page]) })
	step("mmap 200 read-only pages, and read each", func() {
		memory = must(mapAt(remote+200*page, 200, syscall.PROT_READ, anonymous, -1))
		for i := range 200 {
			want("a new page's byte", memory[i*page], 0)
		}
	})
	fmt.Println("A write 2 MiB down the stack faults:", faults(stackTop-2*mib))
}

func showMapping() {
	file := newFile(2000)
	var mapped []byte
	step("map a file of 2,000 pages, privately", func() { mapped = must(mapAt(0, 2000, readWrite, syscall.MAP_PRIVATE, int(file.Fd()))) })
	step("read each page", func() { wantFilled("a byte of the mapping", mapped) })
	step("write to 10", func() { fill(mapped[:10*page]) })
	_, err := mapAt(0, 1, readWrite, syscall.MAP_SHARED, int(file.Fd()))
	fmt.Println("The error from mapping it shared:", err)
}

// forkAndPause makes a child that does nothing. The child must not enter Go's runtime.
//
//go:nosplit
func forkAndPause() (pid uintptr) {
	pid, _, _ = syscall.RawSyscall(syscall.SYS_FORK, 0, 0, 0)
	for pid == 0 {
		syscall.RawSyscall(syscall.SYS_PAUSE, 0, 0, 0)
	}
	return pid
}

func showFork() {
	var memory []byte
	var child uintptr
	step("fill 2,000 pages", func() { memory = fill(mmap(2000)) })
	step("fork", func() { child = forkAndPause() })
	step("the parent writes to 100 of them", func() { fill(memory[:100*page]) })
	step("the child dies", func() {
		syscall.Kill(int(child), syscall.SIGKILL)
		wait(child)
	})
	step("the parent writes to all of them", func() { fill(memory) })
	fmt.Printf("Of the writes that faulted, %d copied a frame and %d reused one.\n", vmstat("cow_copied"), vmstat("cow_reused"))
}

func showSwap() {
	fmt.Printf("There are %d frames. Writing to 10,000 pages once, and to %d all the time ...\n", pagesOf("MemTotal"), hotPages)
	late, _ := hotAndCold()
	fmt.Printf("%d pages were swapped out, and %d were swapped in: %d of them after the policy had settled.\n", vmstat("pswpout"), vmstat("pswpin"), late)
}

func showLimits() {
	const pages, most = 1000, 100
	var granted [][]byte
	for len(granted) < most {
		memory, err := mapAt(0, pages, readWrite, anonymous, -1)
		if err != nil {
			munmap(granted[0]) // to leave Go's runtime some room
			granted = granted[1:]
			fmt.Println("A request was refused:", err)
			break
		}
		granted = append(granted, memory)
	}
	fmt.Printf("RAM and swap hold %d pages, and %d were granted. Writing to them all ...\n", pagesOf("MemTotal")+pagesOf("SwapTotal"), len(granted)*pages)
	for _, memory := range granted {
		fill(memory)
	}
	fmt.Println("Every committed page could be written.")
}

func showShares() {
	nices := []int{0, 0, 0, 5, 5, 10}
	var busy []*busyThread
	for _, niceness := range nices {
		busy = append(busy, startBusyThread(niceness))
	}
	for _, h := range busy {
		h.reset()
	}
	const sleeps, sleepTime = 50, 20 * time.Millisecond
	start := time.Now()
	for range sleeps {
		sleepUndisturbed(sleepTime)
	}
	late := time.Since(start)/sleeps - sleepTime
	for i, niceness := range nices {
		fmt.Printf("A busy thread at nice %2d ran for %v.\n", niceness, busy[i].used().Round(time.Millisecond))
	}
	fmt.Printf("A thread that slept for %v at a time woke %v late, on average.\n", sleepTime, late.Round(10*time.Microsecond))
}

func showWaiting() {
	start := time.Now()
	count(50)
	fmt.Printf("Four threads took a mutex 50 times each in %v.\n", time.Since(start).Round(100*time.Microsecond))

	word := futex.At(new(uint32))
	var returns atomic.Int64
	go func() {
		for {
			word.Wait(0)
			returns.Add(1)
		}
	}()
	time.Sleep(500 * time.Millisecond)
	fmt.Printf("A thread that waited for half a second, and that nobody woke, came back %d times.\n", returns.Load())
}

func showShootdowns() {
	const n = 2000
	unmapping := func(while string) {
		start := time.Now()
		interrupts := interruptsFor(n)
		fmt.Printf("%d munmaps while %-48s %5d interrupts, %v\n", n, while+":", interrupts, time.Since(start).Round(time.Millisecond))
	}
	keepToOneCPU()
	unmapping("the other CPU is idle")
	stop := startBystander()
	unmapping("it runs another process")
	stop()

	runtime.GOMAXPROCS(2)
	var laps atomic.Int64
	go func() {
		pin(1)
		for {
			laps.Add(1)
		}
	}()
	for laps.Load() == 0 {
		time.Sleep(time.Millisecond)
	}
	unmapping("it runs another thread of this one")
}
