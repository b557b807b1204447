//go:build linux

// Goshim does what tests/memory/dialect_test.go asks, through the Go shim. Its twin is testdata/guest/cshim.c.
package main

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"runtime/debug"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"tidemark/user/libc"
)

var (
	holder  *exec.Cmd
	ballast []byte
)

func main() {
	if len(os.Args) > 1 {
		size, _ := strconv.Atoi(os.Args[1])
		if _, err := syscall.Mmap(-1, 0, size, syscall.PROT_WRITE, syscall.MAP_PRIVATE|syscall.MAP_ANON); err == nil {
			syscall.Kill(os.Getpid(), syscall.SIGSTOP)
			time.Sleep(time.Hour) // another thread may be the one to take the signal
		}
		return
	}
	// The test counts pages, so have Go's runtime map now all that it will need.
	ballast = make([]byte, 16<<20)
	runtime.KeepAlive(ballast)
	ballast = nil
	runtime.GC()
	debug.SetGCPercent(-1)

	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		var op, word string
		var a, b int
		fmt.Sscan(lines.Text(), &op, &a, &b, &word)
		result, err := do(op, a, b, word)
		errno, _ := errors.AsType[syscall.Errno](err)
		why, text := libc.LastRefusal(), "granted"
		if why == nil {
			why = new(libc.Error)
		} else {
			text = (&libc.Error{Cause: why.Cause, Asked: why.Asked, Allowed: why.Allowed}).Error()
		}
		if op == "dialect" && err != nil {
			result, text = -1, err.Error()
		}
		fmt.Println(result, int(errno), int(why.Cause), why.Asked, why.Allowed, text)
	}
}

func do(op string, a, b int, word string) (int, error) {
	at := unsafe.Add(nil, a)
	switch op {
	case "brk":
		return libc.Brk(uintptr(a))
	case "sbrk":
		old, err := libc.Sbrk(a)
		return int(old), err
	case "raw":
		now, _, _ := syscall.RawSyscall(syscall.SYS_BRK, 0, 0, 0)
		return int(now), nil
	case "max":
		return int(libc.MaxBreak()), nil
	case "dialect":
		return 0, libc.SetDialect(word)
	case "is":
		return map[bool]int{true: 1}[libc.Dialect() == word], nil
	case "limit":
		return 0, syscall.Setrlimit(a, &syscall.Rlimit{Cur: uint64(b), Max: unix.RLIM_INFINITY})
	case "map":
		_, err := unix.MmapPtr(-1, 0, at, 4096, unix.PROT_READ, unix.MAP_PRIVATE>>b|unix.MAP_ANON|unix.MAP_FIXED_NOREPLACE)
		return a, err
	case "unmap":
		return 0, unix.MunmapPtr(at, 4096)
	case "poke":
		*(*byte)(at) = byte(b)
		return 0, nil
	case "peek":
		return int(*(*byte)(at)), nil
	case "status":
		return figure("/proc/self/status", word)
	case "meminfo":
		return figure("/proc/meminfo", word)
	case "overcommit":
		return 0, os.WriteFile("/proc/sys/vm/overcommit_memory", []byte(strconv.Itoa(a)), 0)
	case "hold":
		holder = exec.Command(os.Args[0], strconv.Itoa(a))
		if err := holder.Start(); err != nil {
			return -1, err
		}
		return syscall.Wait4(holder.Process.Pid, nil, syscall.WUNTRACED, nil)
	case "release":
		holder.Process.Kill()
		return syscall.Wait4(holder.Process.Pid, nil, 0, nil)
	case "race":
		return race(), nil
	}
	panic("unknown request " + op)
}

func figure(path, key string) (kB int, err error) {
	text, err := os.ReadFile(path)
	_, rest, _ := strings.Cut(string(text), key)
	fmt.Sscan(rest, &kB)
	return kB << 10, err
}

func race() int {
	var sum atomic.Int64
	var threads sync.WaitGroup
	runtime.GOMAXPROCS(2)
	for range 2 {
		threads.Go(func() {
			runtime.LockOSThread()
			for range 20000 {
				old, _ := libc.Sbrk(8)
				sum.Add(int64(old))
			}
		})
	}
	threads.Wait()
	return int(sum.Load())
}
