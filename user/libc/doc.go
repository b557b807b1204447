// Package libc gives Go programs the C library's brk and sbrk functions. Both move the break, which is the end of the process's
// heap, and both are thin wrappers (a "shim") around the brk system call. Go's runtime gets its own memory from mmap and never
// moves the break, so the program can use the whole heap.
//
// On Tidemark, an error says why the kernel refused the request:
//
//	if _, err := libc.Sbrk(1 << 30); errors.Is(err, syscall.EAGAIN) {
//		fmt.Println(err) // EAGAIN: RAM and swap are too small: 1075843072 bytes needed, 741478400 left
//	}
//
// Systems disagree about how brk rounds an address and which errno it gives. A process's "dialect" selects which system's rules
// it follows: see [SetDialect]. The same binary also runs on Linux, where it behaves as glibc does. Every function is safe to
// call from several goroutines. The manual page is docs/brk.md.
package libc
