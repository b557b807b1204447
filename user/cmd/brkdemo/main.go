//go:build linux

// Brkdemo is a short tour of what happens when a program asks for memory. Every figure comes from a real call.
package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"syscall"

	"tidemark/abi"
	_ "tidemark/user/internal/lean" // for its small heap and plain endings
	"tidemark/user/internal/must"
	"tidemark/user/internal/procinfo"
	"tidemark/user/libc"
	"tidemark/user/size"
)

const page = procinfo.PageSize

var (
	start     uintptr
	surprised bool // a call gave the wrong answer, as it will in a lab's handout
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
	if surprised {
		log.Fatal("this kernel does not yet do all that it should")
	}
	fmt.Println("\nTry these by hand with `heap`, and compare other systems with `dialects`.")
}

func laziness() {
	fmt.Println("\n1. Growing the heap only reserves memory. Pages arrive when they are touched.")
	must.Get(libc.Sbrk(size.MiB))
	show("sbrk(1 MiB)")
	touch(10)
	show("write to 10 pages")
	emptyHeap()
	show("brk(start)")
}

func emptyHeap() {
	if _, err := libc.Brk(start); err != nil {
		surprise("brk(start)", err, "success")
	}
}

func belowTheStart() {
	fmt.Println("\n2. The break cannot go below its start.")
	_, err := libc.Brk(start - 1)
	expect("brk(start - 1)", err, syscall.EINVAL)
}

func dataLimit() {
	fmt.Println("\n3. The data limit bounds the heap, to the byte.")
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
	fmt.Println("\n4. With no limit, the kernel says yes until all RAM and swap are spoken for.")
	if mode := must.Get(procinfo.OvercommitMode()); mode != "strict" {
		fmt.Printf("   Not on this machine: with --overcommit %s it promises more than it has.\n", mode)
		return
	}
	step := 16 * size.MiB
	if must.Get(procinfo.Figures("/proc/meminfo"))["CommitLimit"] < 64*size.MiB {
		step = 2 * size.MiB // or a small machine would grant none
	}
	call := fmt.Sprintf("sbrk(%d MiB)", step/size.MiB)
	granted, err := growUntilRefused(step)
	kept := max(granted-1, 0) * step
	_, _ = libc.Brk(start + uintptr(kept)) // leave Go's own runtime some room, if the kernel will take it back
	fmt.Printf("   %-26s granted %d times\n", call, granted)
	expect(call+" once more", err, syscall.EAGAIN)
	beyondRAM(kept)
}

// growUntilRefused returns how many steps were granted, and the refusal of the next.
// It gives up, with no refusal, once it has been granted more than the machine has.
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

// beyondRAM uses a heap of the given size.
func beyondRAM(heapSize int) {
	memory := must.Get(procinfo.Figures("/proc/meminfo"))
	ram := int(memory["MemTotal"])
	if heapSize > ram {
		fmt.Printf("\n5. What was granted can be used, even where it is more than the %d MiB of RAM.\n", ram/size.MiB)
	} else {
		fmt.Println("\n5. What was granted can be used. With more --swap, that could be more than the RAM.")
	}
	pages := min(heapSize, ram+8*size.MiB) / page
	touch(pages)
	show(fmt.Sprintf("write to %d MiB", pages*page/size.MiB))

	sample := min(pages, 256)
	for i := range sample {
		if got := *pageAt(i); got != mark(i) {
			log.Fatalf("page %d came back holding %d, not %d", i, got, mark(i))
		}
	}
	fmt.Printf("   The first %d pages, the longest unused, read back intact.\n", sample)
}

// pageAt returns the first byte of the heap's page number i.
func pageAt(i int) *byte { return procinfo.Byte(procinfo.PageUp(start) + uintptr(i)*page) }

// mark is what we write there. It is never 0, which a fresh page would hold too.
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
		surprise(step, err, abi.Errno(want).Name())
		return
	}
	fmt.Printf("   %-26s %v\n", step, err)
}

func surprise(step string, err error, want string) {
	surprised = true
	if err == nil {
		err = errors.New("success")
	}
	fmt.Printf("   %-26s should give %s, and gave %v\n", step, want, err)
}
