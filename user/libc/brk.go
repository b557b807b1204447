//go:build linux

package libc

// Failed is what Sbrk returns with an error: C's (void *)-1.
const Failed = ^uintptr(0)

// Brk moves the break to addr. It returns 0, or -1 and an *[Error].
func Brk(addr uintptr) (int, error) {
	// lab:brk Brk
	mu.Lock()
	defer mu.Unlock()
	if err := move(addr); err != nil {
		return -1, err
	}
	return 0, nil
	// lab:end
}

// Sbrk moves the break by incr bytes, and returns where it was: after growth,
// that is the start of the new memory. If it fails it returns [Failed] and an
// *[Error]. It remembers the break, so Sbrk(0) makes no system call after the first.
func Sbrk(incr int) (uintptr, error) {
	// lab:brk Sbrk
	mu.Lock()
	defer mu.Unlock()
	old := currentBreak()
	if incr == 0 {
		return old, nil
	}
	addr := old + uintptr(incr)
	if (addr < old) != (incr < 0) {
		return Failed, wrapped(addr)
	}
	if err := move(addr); err != nil {
		return Failed, err
	}
	return old, nil
	// lab:end
}
