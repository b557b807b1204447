//go:build linux

package main

import (
	"errors"
	"fmt"
	"runtime"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

func nproc(args []string, _ options) error {
	if len(args) > 0 {
		return errors.New("takes no arguments")
	}
	_, err := fmt.Fprintln(out, runtime.NumCPU())
	return err
}

func taskset(args []string, _ options) error {
	if args[0] != "-c" {
		return errors.New("takes only -c, with a list such as 0,2-3")
	}
	set, err := parseCPUs(args[1])
	if err != nil {
		return err
	}
	runtime.LockOSThread() // CPU affinity is per thread, so the same thread must call exec
	if err := unix.SchedSetaffinity(0, &set); err != nil {
		return fmt.Errorf("this machine has none of the CPUs %s: %w", args[1], err)
	}
	return become(args[2:])
}

func parseCPUs(list string) (set unix.CPUSet, err error) {
	for run := range strings.SplitSeq(list, ",") {
		from, to, isRange := strings.Cut(run, "-")
		if !isRange {
			to = from
		}
		first, firstErr := strconv.ParseUint(from, 10, 16)
		last, lastErr := strconv.ParseUint(to, 10, 16)
		if firstErr != nil || lastErr != nil || last < first {
			return set, fmt.Errorf("%q is not a list of CPUs, such as 0,2-3", list)
		}
		for cpu := first; cpu <= last; cpu++ {
			set.Set(int(cpu))
		}
	}
	return set, nil
}
