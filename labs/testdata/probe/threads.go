//go:build linux

package main

import (
	"fmt"
	"math"
	"os"
	"runtime"
	"sync"
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"

	"tidemark/abi"
	"tidemark/user/futex"
)

// A busyThread is a CPU-bound thread that never ends.
type busyThread struct {
	total atomic.Int64 // its CPU time
	start int64        // total, at the last reset
}

func startBusyThread(niceness int) *busyThread {
	h := new(busyThread)
	runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + 1)
	started := make(chan struct{})
	go func() {
		runtime.LockOSThread()
		syscall.Setpriority(syscall.PRIO_PROCESS, 0, niceness)
		close(started)
		for {
			h.total.Store(int64(cpuTime()))
		}
	}()
	<-started
	return h
}

func (h *busyThread) reset()              { h.start = h.total.Load() }
func (h *busyThread) used() time.Duration { return time.Duration(h.total.Load() - h.start) }

// sleepUndisturbed sleeps in the kernel. It blocks the signal with which Go's runtime would interrupt the sleep.
func sleepUndisturbed(d time.Duration) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	urgent := uint64(1) << (syscall.SIGURG - 1)
	length := syscall.NsecToTimespec(int64(d))
	syscall.RawSyscall6(syscall.SYS_RT_SIGPROCMASK, abi.SIG_BLOCK, uintptr(unsafe.Pointer(&urgent)), 0, unsafe.Sizeof(urgent), 0, 0)
	syscall.RawSyscall(syscall.SYS_NANOSLEEP, uintptr(unsafe.Pointer(&length)), 0, 0)
	syscall.RawSyscall6(syscall.SYS_RT_SIGPROCMASK, abi.SIG_UNBLOCK, uintptr(unsafe.Pointer(&urgent)), 0, unsafe.Sizeof(urgent), 0, 0)
}

// nice compares two threads over a period in which both are busy.
func nice() {
	const period = 600 * time.Millisecond
	plain, nicer := startBusyThread(0), startBusyThread(5)
	sleepUndisturbed(period / 10)
	plain.reset()
	nicer.reset()
	sleepUndisturbed(period)
	share := math.Pow(1.25, 5)
	ratio := float64(plain.used()) / float64(nicer.used())
	fmt.Printf("in %v, nice 0 ran %.2f times as long as nice 5; its share is %.2f times\n", period, ratio, share)
	if math.Abs(ratio/share-1) > 0.15 {
		os.Exit(1)
	}
}

// count has four threads add to one number, and give up the CPU while they hold the mutex.
func count(rounds int) (sum int) {
	runtime.GOMAXPROCS(5)
	lock := futex.Mutex{Word: futex.At(new(uint32))}
	var all sync.WaitGroup
	for range 4 {
		all.Go(func() {
			runtime.LockOSThread()
			for range rounds {
				lock.Lock()
				before := sum
				syscall.RawSyscall(syscall.SYS_SCHED_YIELD, 0, 0, 0)
				sum = before + 1
				lock.Unlock()
			}
		})
	}
	all.Wait()
	return sum
}

func mutex() {
	word := new(uint32)
	go func() {
		for {
			futex.At(word).Wait(0)
		}
	}()
	woken := uintptr(0)
	for tries := 0; woken == 0 && tries < 1000; tries++ {
		time.Sleep(time.Millisecond)
		woken, _, _ = syscall.Syscall(syscall.SYS_FUTEX, uintptr(unsafe.Pointer(word)), abi.FUTEX_WAKE, 5)
	}
	want("the result of FUTEX_WAKE when one thread is waiting", woken, 1)
	want("the sum of four threads that each add 1, 500 times, under the mutex", count(500), 2000)
}
