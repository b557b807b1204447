//go:build linux

package main

import (
	"fmt"
	"os"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// procNumber returns the number that follows key in a file of /proc.
func procNumber(file, key string) (n int) {
	text, _ := os.ReadFile(file)
	_, rest, _ := strings.Cut(string(text), key)
	fmt.Sscan(rest, &n)
	return n
}

func vmstat(name string) int { return procNumber("/proc/vmstat", name+" ") }

// pagesOf returns a line of /proc/meminfo, in pages.
func pagesOf(name string) int { return procNumber("/proc/meminfo", name+":") * 1024 / page }

// freeFrames allocates nothing, so it does not disturb what it measures.
func freeFrames() int {
	var info syscall.Sysinfo_t
	syscall.Sysinfo(&info)
	return int(info.Freeram) * int(info.Unit) / page
}

// cpuTime returns how long the calling thread has run.
func cpuTime() time.Duration {
	var now unix.Timespec
	unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &now)
	return time.Duration(now.Nano())
}
