//go:build tidemark

package bare

//lint:file-ignore U1000 The entry code, in assembly, uses what Go does not.

import (
	"syscall"
	"unsafe"

	"tidemark/boot"
)

type regs struct {
	ax, bx, cx, dx, si, di, bp, r8, r9, r10, r11, r12, r13, r14, r15, sp, fs uint64
}

// A thread is one of the runtime's Ms. Threads take turns, and switch only in serve.
type thread struct {
	regs
	futex  uint64 // the address that it waits on
	wakeAt uint64
}

const (
	forever = ^uint64(0)
	poller  = 1 // stands for a futex address: the runtime's timers sleep in epoll
	enosys  = ^uint64(syscall.ENOSYS - 1)
	enomem  = ^uint64(syscall.ENOMEM - 1)
)

var (
	threads  [16]thread
	nthreads = 1
	running  int
	current  uintptr // &threads[running], for the entry code
)

// serve answers one system call from the runtime.
//
//go:nosplit
func serve() {
	t := &threads[running]
	call := t.ax
	t.ax = 0
	switch call {
	case syscall.SYS_WRITE:
		t.ax = t.dx
		if t.di == 0 { // the poller's eventfd
			wake(poller)
		} else if !Quiet {
			for i := range t.dx {
				outb(LogPort, *(*byte)(unsafe.Add(nil, t.si+i)))
			}
		}
	case syscall.SYS_MMAP:
		t.ax = mmap(t.di, t.si, t.r10)
	case syscall.SYS_MUNMAP:
		release(t.di, t.di+t.si)
	case syscall.SYS_MADVISE:
		if t.dx == syscall.MADV_DONTNEED {
			release(t.di, t.di+t.si)
		}
	case syscall.SYS_ARCH_PRCTL:
		t.fs = t.si
	case syscall.SYS_GETPID, syscall.SYS_GETTID:
		t.ax = uint64(running + 1)
	case syscall.SYS_CLOCK_GETTIME:
		n := now()
		*word(t.si), *word(t.si + 8) = n/1e9, n%1e9
	case syscall.SYS_CLONE:
		child := &threads[nthreads]
		nthreads++
		child.regs = t.regs
		child.sp = t.si
		child.fs = t.r8
		t.ax = uint64(nthreads)
	case syscall.SYS_SCHED_YIELD:
		sleep(0, 0)
	case syscall.SYS_NANOSLEEP:
		sleep(0, deadline(t.di))
	case syscall.SYS_FUTEX:
		const futexWake = 1
		if t.si&0x7f == futexWake {
			wake(t.di)
		} else if *register(t.di) == uint32(t.dx) {
			sleep(t.di, deadline(t.r10))
		}
	case syscall.SYS_EPOLL_PWAIT:
		if ms := int32(t.r10); ms > 0 {
			sleep(poller, now()+uint64(ms)*1e6)
		} else if ms < 0 {
			sleep(poller, forever)
		}
	case syscall.SYS_EXIT_GROUP:
		PowerOff()
	case syscall.SYS_RT_SIGACTION, syscall.SYS_RT_SIGPROCMASK, syscall.SYS_SIGALTSTACK, syscall.SYS_TGKILL,
		syscall.SYS_FCNTL, syscall.SYS_EPOLL_CREATE1, syscall.SYS_EPOLL_CTL, syscall.SYS_EVENTFD2:
		// There are no signals and no descriptors to set up.
	default:
		t.ax = enosys
	}
}

// mmap hands out addresses. Pages come later, on first touch.
//
//go:nosplit
func mmap(addr, size, flags uint64) uint64 {
	if flags&syscall.MAP_FIXED != 0 {
		return addr
	}
	if addr != 0 && addr != heapNext || heapNext+size > boot.HeapBase+boot.HeapSize {
		return enomem
	}
	addr = heapNext
	heapNext += (size + pageSize - 1) &^ (pageSize - 1)
	return addr
}

//go:nosplit
func deadline(timespec uint64) uint64 {
	if timespec == 0 {
		return forever
	}
	return now() + *word(timespec)*1e9 + *word(timespec + 8)
}

//go:nosplit
func wake(futex uint64) {
	for i := range nthreads {
		if t := &threads[i]; t.futex == futex {
			t.wakeAt = 0
		}
	}
}

// sleep suspends the running thread and picks the next one that can run. It
// need not halt: an idle kernel halts in its own scheduler, above the runtime.
//
//go:nosplit
func sleep(futex, until uint64) {
	threads[running].futex = futex
	threads[running].wakeAt = until
	for {
		running = (running + 1) % nthreads
		if t := &threads[running]; t.wakeAt <= now() {
			t.futex = 0
			t.wakeAt = 0
			current = uintptr(unsafe.Pointer(t))
			return
		}
	}
}
