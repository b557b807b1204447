//go:build linux

package main

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"strconv"
	"strings"
	"time"

	"tidemark/user/internal/procinfo"
	"tidemark/user/size"
)

// A sample is a snapshot of /proc/meminfo, /proc/vmstat and the CPU tick counts.
type sample struct {
	figures                    map[string]int64
	user, system, idle, ioWait int64
	blocked                    int64 // threads that are waiting for a disk
}

func takeSample() (s sample, err error) {
	s.figures = map[string]int64{}
	for _, path := range []string{"/proc/meminfo", "/proc/vmstat"} {
		figures, err := procinfo.Figures(path)
		if err != nil {
			return s, err
		}
		maps.Copy(s.figures, figures)
	}
	text, err := os.ReadFile("/proc/stat")
	if err != nil {
		return s, err
	}
	var niced int64
	_, err = fmt.Sscanf(string(text), "cpu %d %d %d %d %d", &s.user, &niced, &s.system, &s.idle, &s.ioWait)
	if err != nil {
		return s, err
	}
	s.user += niced
	_, blocked, _ := strings.Cut(string(text), "procs_blocked")
	_, err = fmt.Sscan(blocked, &s.blocked)
	return s, err
}

const vmstatRow = "%8v %8v %8v %7v %7v %7v %7v %3v %3v %3v %3v %3v\n"

// vmstat's first row counts from the boot, and each later one from the row before.
func vmstat(args []string, _ options) error {
	interval, count, err := parseSchedule(args)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, vmstatRow, "swpd", "free", "commit", "si", "so", "faults", "major", "us", "sy", "id", "wa", "b")
	var before sample
	for row := range count {
		if row > 0 {
			time.Sleep(interval)
		}
		now, err := takeSample()
		if err != nil {
			return err
		}
		printChange(before, now)
		if err := out.Flush(); err != nil {
			return err
		}
		before = now
	}
	return nil
}

func parseSchedule(args []string) (interval time.Duration, count int, err error) {
	if len(args) == 0 {
		return 0, 1, nil
	}
	interval, err = parseSeconds(args[0])
	if err != nil || len(args) == 1 {
		return interval, math.MaxInt, err
	}
	count, err = strconv.Atoi(args[1])
	if err != nil || count < 1 || len(args) > 2 {
		return 0, 0, errors.New("after the seconds comes one count, of at least 1")
	}
	return interval, count, nil
}

func printChange(before, now sample) {
	kib := func(name string) int64 { return now.figures[name] / size.KiB }
	since := func(name string) int64 { return now.figures[name] - before.figures[name] }
	user := now.user - before.user
	system := now.system - before.system
	idle := now.idle - before.idle
	ioWait := now.ioWait - before.ioWait
	percent := func(ticks int64) int64 { return 100 * ticks / max(user+system+idle+ioWait, 1) }
	fmt.Fprintf(out, vmstatRow, kib("SwapTotal")-kib("SwapFree"), kib("MemFree"), kib("Committed_AS"),
		since("pswpin"), since("pswpout"), since("pgfault"), since("pgmajfault"),
		percent(user), percent(system), percent(idle), percent(ioWait), now.blocked)
}
