//go:build linux

// Brkdemo is a short tour of what happens when a program asks for memory. Every number that it prints comes from a real system
// call.
package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"syscall"

	"tidemark/abi"
	_ "tidemark/user/internal/lean" // keeps Go's heap small, and exits without a stack trace
	"tidemark/user/internal/must"
	"tidemark/user/internal/procinfo"
	"tidemark/user/libc"
	"tidemark/user/size"
)

const page = procinfo.PageSize

var (
	start          uintptr
	sawWrongResult bool // a call gave the wrong result, as it will with a lab's starter code
)

func main() {
	log.SetFlags(0)
	log.SetPrefix("brkdemo: ")
	must.Do(libc.SetDialect("native"))
	start = must.Get(libc.Sbrk(0))
	fmt.Printf("The heap starts empty, with the break at %#x.\n", start)
	laziness()
	belowTheStart()
	dataLimit()
	exhaustion()
	if sawWrongResult {
		log.Fatal("some results were wrong: this kernel does not yet implement all of brk's rules")
	}
	fmt.Println("\nTry these by hand with `heap`, and compare other systems with `dialects`.")
}

func laziness() {
	fmt.Println("\n1. Growing the heap only reserves memory. A page gets a frame when it is first written.")
	must.Get(libc.Sbrk(size.MiB))
	show("sbrk(1 MiB)")
	touch(10)
	show("write to 10 pages")
	emptyHeap()
	show("brk(start)")
}

func emptyHeap() {
	if _, err := libc.Brk(start); err != nil {
		reportWrongResult("brk(start)", err, "success")
	}
}

func belowTheStart() {
	fmt.Println("\n2. The break cannot go below the start of the heap.")
	_, err := libc.Brk(start - 1)
	expect("brk(start - 1)", err, syscall.EINVAL)
}

func dataLimit() {
	fmt.Println("\n3. The data limit (RLIMIT_DATA) limits the heap's size, to the exact byte.")
	var old syscall.Rlimit
	must.Do(syscall.Getrlimit(syscall.RLIMIT_DATA, &old))
	must.Do(syscall.Setrlimit(syscall.RLIMIT_DATA, &syscall.Rlimit{Cur: size.MiB, Max: old.Max}))
	must.Get(libc.Brk(start + size.MiB))
	show("limit 1 MiB, sbrk(1 MiB)")
	_, err := libc.Sbrk(1)
	expect("sbrk(1)", err, syscall.ENOMEM)
	emptyHeap()
	must.Do(syscall.Setrlimit(syscall.RLIMIT_DATA, &old))
}

func exhaustion() {
	fmt.Println("\n4. With no data limit, the heap can grow until all RAM and swap are committed.")
	if mode := must.Get(procinfo.OvercommitMode()); mode != "strict" {
		fmt.Printf("   Not on this machine: with --overcommit %s, the kernel commits more than it has.\n", mode)
		return
	}
	step := 16 * size.MiB
	if must.Get(procinfo.Figures("/proc/meminfo"))["CommitLimit"] < 64*size.MiB {
		step = 2 * size.MiB // or a small machine would grant none
	}
	call := fmt.Sprintf("sbrk(%d MiB)", step/size.MiB)
	granted, err := growUntilRefused(step)
	kept := max(granted-1, 0) * step
	_, _ = libc.Brk(start + uintptr(kept)) // leave some memory for Go's runtime, if the kernel can shrink the heap
	fmt.Printf("   %-26s granted %d times\n", call, granted)
	expect(call+" once more", err, syscall.EAGAIN)
	beyondRAM(kept)
}

// growUntilRefused grows the heap by step bytes at a time. It returns the number of steps that were granted, and the error from
// the next step. It stops with a nil error if the kernel has granted more than the total of RAM and swap.
func growUntilRefused(step int) (granted int, refusal error) {
	memory := must.Get(procinfo.Figures("/proc/meminfo"))
	for granted*step <= int(memory["MemTotal"]+memory["SwapTotal"]) {
		if _, err := libc.Sbrk(step); err != nil {
			return granted, err
		}
		granted++
	}
	return granted, nil
}

// beyondRAM writes to a heap of heapSize bytes, to more pages than fit in RAM if possible, and reads the first pages back.
func beyondRAM(heapSize int) {
	memory := must.Get(procinfo.Figures("/proc/meminfo"))
	ram := int(memory["MemTotal"])
	if heapSize > ram {
		fmt.Printf("\n5. All committed memory can be used, even though it is more than the %d MiB of RAM.\n", ram/size.MiB)
	} else {
		fmt.Println("\n5. All committed memory can be used. With more --swap, it could exceed the RAM.")
	}
	pages := min(heapSize, ram+8*size.MiB) / page
	touch(pages)
	show(fmt.Sprintf("write to %d MiB", pages*page/size.MiB))

	sample := min(pages, 256)
	for i := range sample {
		if got := *pageAt(i); got != mark(i) {
			log.Fatalf("page %d read back as %d, but %d was written", i, got, mark(i))
		}
	}
	fmt.Printf("   The first %d pages, which are the least recently used, read back intact.\n", sample)
}

// pageAt returns the first byte of the heap's page number i.
func pageAt(i int) *byte { return procinfo.Byte(procinfo.PageUp(start) + uintptr(i)*page) }

// mark returns the value to write to page i. It is never 0, because a new page also holds 0.
func mark(i int) byte { return byte(i%255 + 1) }

func touch(pages int) {
	for i := range pages {
		*pageAt(i) = mark(i)
	}
}

func show(step string) {
	from := procinfo.PageUp(start)
	to := procinfo.PageUp(must.Get(libc.Sbrk(0)))
	resident, swapped, err := procinfo.Pages(os.Getpid(), from, to)
	must.Do(err)
	fmt.Printf("   %-26s %d pages reserved, %d resident, %d swapped\n", step, (to-from)/page, resident, swapped)
}

func expect(step string, err error, want syscall.Errno) {
	if !errors.Is(err, want) {
		reportWrongResult(step, err, abi.Errno(want).Name())
		return
	}
	fmt.Printf("   %-26s %v\n", step, err)
}

func reportWrongResult(step string, err error, want string) {
	sawWrongResult = true
	if err == nil {
		err = errors.New("success")
	}
	fmt.Printf("   %-26s should give %s, but gave %v\n", step, want, err)
}
