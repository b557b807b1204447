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

// serve answers one system call from the runtime. Its number is in AX, and its arguments in DI, SI, DX, R10 and R8.
//
//go:nosplit
func serve() {
	t := &threads[running]
	call := t.ax
	t.ax = 0
	switch call {
	case syscall.SYS_WRITE:
		t.ax = write(t.di, t.si, t.dx)
	case syscall.SYS_MMAP:
		t.ax = mmap(t.di, t.si, t.r10)
	case syscall.SYS_MUNMAP:
		release(t.di, t.si)
	case syscall.SYS_MADVISE:
		if advice := t.dx; advice == syscall.MADV_DONTNEED {
			release(t.di, t.si)
		}
	case syscall.SYS_ARCH_PRCTL:
		t.fs = t.si
	case syscall.SYS_GETPID, syscall.SYS_GETTID:
		t.ax = uint64(running + 1)
	case syscall.SYS_CLOCK_GETTIME:
		readClock(t.si)
	case syscall.SYS_CLONE:
		t.ax = clone(t, t.si, t.r8)
	case syscall.SYS_SCHED_YIELD:
		sleep(0, 0)
	case syscall.SYS_NANOSLEEP:
		sleep(0, deadline(t.di))
	case syscall.SYS_FUTEX:
		futex(t.di, t.si, uint32(t.dx), t.r10)
	case syscall.SYS_EPOLL_PWAIT:
		awaitPoller(int32(t.r10))
	case syscall.SYS_EXIT_GROUP:
		PowerOff()
	case syscall.SYS_RT_SIGACTION, syscall.SYS_RT_SIGPROCMASK, syscall.SYS_SIGALTSTACK, syscall.SYS_TGKILL,
		syscall.SYS_FCNTL, syscall.SYS_EPOLL_CREATE1, syscall.SYS_EPOLL_CTL, syscall.SYS_EVENTFD2:
		// There are no signals and no descriptors to set up.
	default:
		t.ax = enosys
	}
}

//go:nosplit
func write(fd, addr, size uint64) uint64 {
	const pollersEventfd = 0 // which is what serve returned for it
	if fd == pollersEventfd {
		wake(poller)
	} else if !Quiet {
		for i := range size {
			outb(LogPort, *(*byte)(unsafe.Add(nil, addr+i)))
		}
	}
	return size
}

type timespec struct{ seconds, nanos uint64 }

//go:nosplit
func readClock(addr uint64) {
	nanos := now()
	*(*timespec)(unsafe.Add(nil, addr)) = timespec{seconds: nanos / 1e9, nanos: nanos % 1e9}
}

//go:nosplit
func clone(parent *thread, stack, tls uint64) (id uint64) {
	child := &threads[nthreads]
	nthreads++
	child.regs = parent.regs
	child.sp = stack
	child.fs = tls
	return uint64(nthreads)
}

//go:nosplit
func futex(addr, op uint64, value uint32, timeout uint64) {
	const futexWake, privateFlag = 1, 128
	if op&^privateFlag == futexWake {
		wake(addr)
	} else if *Register(addr) == value {
		sleep(addr, deadline(timeout))
	}
}

//go:nosplit
func awaitPoller(millis int32) {
	if millis > 0 {
		sleep(poller, now()+uint64(millis)*1e6)
	} else if millis < 0 {
		sleep(poller, forever)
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
	heapNext += pageUp(size)
	return addr
}

//go:nosplit
func deadline(timeout uint64) uint64 {
	if timeout == 0 {
		return forever
	}
	t := (*timespec)(unsafe.Add(nil, timeout))
	return now() + t.seconds*1e9 + t.nanos
}

//go:nosplit
func wake(addr uint64) {
	for i := range nthreads {
		if t := &threads[i]; t.futex == addr {
			t.wakeAt = 0
		}
	}
}

// sleep suspends the running thread and picks the next one that can run. It
// need not halt: an idle kernel halts in its own scheduler, above the runtime.
//
//go:nosplit
func sleep(addr, until uint64) {
	threads[running].futex = addr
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
