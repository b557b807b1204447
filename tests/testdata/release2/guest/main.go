// Guest uses the packages, the prctl requests and the system calls that the second release gave programs.
package main

import (
	"fmt"
	"strings"
	"syscall"
	"unsafe"

	"tidemark/user/futex"
	"tidemark/user/libc"
)

const calls = `0-41 44-48 51-63 67 72-77 79-100 102 104-112 115 118 120 121 124 127-131 133 137 138 140 141 149-152 157 158 160 162 169 186 200-204 213
217 218 221 228-234 247 257-260 262-271 280 281 285 290-293 295 296 302 309 316 318 319 324 325 327 328 439`

func main() {
	var word uint32
	var at futex.Word = futex.At(&word)
	mutex := futex.Mutex{Word: at}
	mutex.Lock()
	again := mutex.TryLock()
	mutex.Unlock()
	fmt.Println(again, mutex.TryLock(), libc.LockLimit, uint32(libc.LockLimit))

	const prTidemark, holdHeap, heapFrames, traceNote = 0x54494445, 5, 6, 7
	quota := struct {
		frames uint64
		policy [24]byte
	}{3, [24]byte{'f', 'i', 'f', 'o'}}
	var state [3 + 32 + 4]uint64
	for request, arg := range []unsafe.Pointer{holdHeap: unsafe.Pointer(&quota), heapFrames: unsafe.Pointer(&state), traceNote: unsafe.Pointer(&[]byte("noted\x00")[0])} {
		if arg != nil {
			_, _, errno := syscall.RawSyscall(syscall.SYS_PRCTL, prTidemark, uintptr(request), uintptr(arg))
			fmt.Print(int(errno), " ")
		}
	}
	fmt.Println(state[0])
	fmt.Println(missingCalls())
}

// missingCalls makes each call that is safe to make with bad arguments, and returns those that give ENOSYS.
func missingCalls() (missing []int) {
	unsafeToTry := map[int]bool{15: true, 34: true, 37: true, 57: true, 58: true, 60: true, 202: true, 218: true, 231: true}
	for _, span := range strings.Fields(calls) {
		var first, last int
		fmt.Sscanf(span, "%d-%d", &first, &last)
		for nr := first; nr <= max(first, last); nr++ {
			const bad = ^uintptr(0) - 1
			if unsafeToTry[nr] {
				continue
			}
			if _, _, errno := syscall.RawSyscall6(uintptr(nr), bad, bad, bad, bad, bad, bad); errno == syscall.ENOSYS {
				missing = append(missing, nr)
			}
		}
	}
	return missing
}
