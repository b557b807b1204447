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

// hog starts a thread that computes for ever, and returns where it keeps its CPU time.
func hog(niceness int) *atomic.Int64 {
	used := new(atomic.Int64)
	runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + 1)
	started := make(chan struct{})
	go func() {
		runtime.LockOSThread()
		syscall.Setpriority(syscall.PRIO_PROCESS, 0, niceness)
		close(started)
		for {
			used.Store(int64(cpuTime()))
		}
	}()
	<-started
	return used
}

// nice goes on until the shares are right. If the host stalls the machine, they are wrong only for a while.
func nice() {
	plain, nicer := hog(0), hog(5)
	share := math.Pow(1.25, 5)
	var ratio float64
	for plain.Load()+nicer.Load() < int64(3*time.Second) {
		time.Sleep(50 * time.Millisecond)
		ratio = float64(plain.Load()) / float64(nicer.Load())
		if plain.Load() > int64(300*time.Millisecond) && math.Abs(ratio/share-1) < 0.15 {
			fmt.Printf("nice 0 ran %.2f times as long as nice 5; its share is %.2f times\n", ratio, share)
			return
		}
	}
	fmt.Printf("after 3 seconds of CPU time, nice 0 has run %.2f times as long as nice 5; want %.2f\n", ratio, share)
	os.Exit(1)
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
	want("what FUTEX_WAKE returns when one thread is waiting", woken, 1)
	want("the sum of four threads that each add 1, 500 times, under the mutex", count(500), 2000)
}
