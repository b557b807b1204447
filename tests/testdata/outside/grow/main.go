//go:build linux

// Grow takes the heap to the data limit, then to the end of RAM and swap, and uses all of it.
package main

import (
	"errors"
	"fmt"
	"log"
	"syscall"
	"unsafe"

	"tidemark/user/libc"
)

func limit(soft uint64) {
	if err := syscall.Setrlimit(syscall.RLIMIT_DATA, &syscall.Rlimit{Cur: soft, Max: ^uint64(0)}); err != nil {
		log.Fatal(err)
	}
}

func main() {
	start, _ := libc.Sbrk(0)
	limit(1 << 20)
	if r, err := libc.Brk(start + 1<<20); r != 0 || err != nil {
		log.Fatal("at the limit: ", r, err)
	}
	if r, err := libc.Sbrk(1); r != libc.Failed || !errors.Is(err, syscall.ENOMEM) {
		log.Fatal("one byte past the limit: ", r, err)
	}
	limit(^uint64(0))
	for step := 1 << 20; step >= 4096; {
		if _, err := libc.Sbrk(step); errors.Is(err, syscall.EAGAIN) {
			step /= 16
		} else if err != nil {
			log.Fatal(err)
		}
	}

	end, _ := libc.Sbrk(0)
	heap := unsafe.Slice((*byte)(unsafe.Add(nil, start)), end-start)
	for i := 0; i < len(heap); i += 4096 {
		heap[i] = byte(i / 4096 % 251)
	}
	for i := 0; i < len(heap); i += 4096 {
		if heap[i] != byte(i/4096%251) {
			log.Fatal("wrong byte at ", i)
		}
	}
	fmt.Println(len(heap) >> 20)
}
