// Package libc gives Go programs brk and sbrk as C has them, over the one
// system call. Go's runtime never uses the break, so the heap is all yours.
//
// On Tidemark an error says why the kernel refused:
//
//	if _, err := libc.Sbrk(1 << 30); errors.Is(err, syscall.EAGAIN) {
//		fmt.Println(err) // EAGAIN: RAM and swap are too small: 1075843072 bytes needed, 741478400 left
//	}
//
// The same binary runs on Linux, where it gives glibc's answers. Every function
// is safe to call from several goroutines. docs/brk.md is the manual page.
package libc
