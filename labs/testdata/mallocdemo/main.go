//go:build linux

// Mallocdemo uses package malloc as an ordinary program would, and shows the heap's size after each phase.
package main

import (
	"fmt"
	"log"
	"unsafe"

	"tidemark/user/libc"
	"tidemark/user/malloc"
)

const (
	kib      = 1024
	noteSize = 1000
)

type demo struct {
	heap  *malloc.Heap
	live  int // bytes that were asked for, and not yet freed
	taken int // bytes from sbrk
	moves int // how many times the break has moved
}

func main() {
	d := new(demo)
	d.heap = malloc.New(d.sbrk)
	fmt.Printf("%-34s %9s %9s %12s\n", "after", "live KiB", "heap KiB", "break moves")

	notes := make([]unsafe.Pointer, 500)
	for i := range notes {
		notes[i] = d.malloc(noteSize)
	}
	d.report("taking 500 notes of 1,000 bytes")

	for range 10 {
		for i := range notes {
			d.free(notes[i], noteSize)
			notes[i] = d.malloc(noteSize)
		}
	}
	d.report("replacing each note ten times")

	for _, note := range notes {
		d.free(note, noteSize)
	}
	d.report("freeing them all")

	var array unsafe.Pointer
	const step, largest = 20 * kib, 400 * kib
	for size := step; size <= largest; size += step {
		array = must(d.heap.Realloc(array, uintptr(size)))
		d.live += step
	}
	d.report("growing an array in 20 steps")

	d.free(array, largest)
	d.report("freeing the array")
}

func (d *demo) sbrk(incr int) (uintptr, error) {
	old, err := libc.Sbrk(incr)
	if err == nil && incr != 0 {
		d.taken += incr
		d.moves++
	}
	return old, err
}

func (d *demo) malloc(size int) unsafe.Pointer {
	p := must(d.heap.Malloc(uintptr(size)))
	clear(malloc.Bytes(p, uintptr(size))) // a page gets a frame only when it is first touched
	d.live += size
	return p
}

func (d *demo) free(p unsafe.Pointer, size int) {
	d.heap.Free(p)
	d.live -= size
}

func (d *demo) report(after string) {
	fmt.Printf("%-34s %9d %9d %12d\n", after, d.live/kib, d.taken/kib, d.moves)
}

func must(p unsafe.Pointer, err error) unsafe.Pointer {
	if err != nil {
		log.Fatal(err)
	}
	return p
}
