//go:build linux

package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
	"mvdan.cc/sh/v3/interp"

	"tidemark/user/size"
)

// A low limit would starve the shell's own Go runtime, and a subshell is only a
// goroutine. So ulimit keeps its settings in a shell variable, as "2=1048576,",
// and a program starts by way of `sh --with-limits`, which applies them.
const (
	limitsVariable = "_ulimit"
	withLimits     = "--with-limits"
)

type resource struct {
	flag, name string
	number     int
	unit       int64
}

var resources = []resource{
	{flag: "-d", name: "data size (KiB)", number: unix.RLIMIT_DATA, unit: size.KiB},
	{flag: "-f", name: "file size (blocks)", number: unix.RLIMIT_FSIZE, unit: 512},
	{flag: "-n", name: "open files", number: unix.RLIMIT_NOFILE, unit: 1},
	{flag: "-s", name: "stack size (KiB)", number: unix.RLIMIT_STACK, unit: size.KiB},
	{flag: "-t", name: "cpu time (seconds)", number: unix.RLIMIT_CPU, unit: 1},
	{flag: "-u", name: "processes", number: unix.RLIMIT_NPROC, unit: 1},
	{flag: "-v", name: "address space (KiB)", number: unix.RLIMIT_AS, unit: size.KiB},
}

func parseLimits(text string) map[int]uint64 {
	limits := map[int]uint64{}
	for setting := range strings.SplitSeq(text, ",") {
		var number int
		var value uint64
		if _, err := fmt.Sscanf(setting, "%d=%d", &number, &value); err == nil {
			limits[number] = value
		}
	}
	return limits
}

// ulimit shows or sets soft limits. It returns the command that the interpreter should run in its place.
func ulimit(h interp.HandlerContext, args []string) []string {
	settings := h.Env.Get(limitsVariable).String()
	limits := parseLimits(settings)
	args = slices.DeleteFunc(args, func(arg string) bool { return arg == "-S" })
	if len(args) == 0 || args[0] == "-a" {
		for _, r := range resources {
			fmt.Fprintf(h.Stdout, "%s  %-20s %s\n", r.flag, r.name, r.show(limits))
		}
		return []string{"true"}
	}

	flag := strings.Replace(args[0], "-S", "-", 1) // -Sd is -d
	i := slices.IndexFunc(resources, func(r resource) bool { return r.flag == flag })
	if i < 0 || len(args) > 2 {
		fmt.Fprintln(h.Stderr, "usage: ulimit -a, or ulimit -d|-f|-n|-s|-t|-u|-v [NUMBER|unlimited]")
		return []string{"false"}
	}
	if len(args) == 1 {
		fmt.Fprintln(h.Stdout, resources[i].show(limits))
		return []string{"true"}
	}
	value, err := resources[i].parse(args[1])
	if err != nil {
		fmt.Fprintln(h.Stderr, "ulimit:", err)
		return []string{"false"}
	}
	return []string{"eval", fmt.Sprintf("%s=%s%d=%d,", limitsVariable, settings, resources[i].number, value)}
}

func (r resource) inherited() (limit syscall.Rlimit) {
	_ = syscall.Getrlimit(r.number, &limit) // the number is good
	return limit
}

func (r resource) show(limits map[int]uint64) string {
	value, set := limits[r.number]
	if !set {
		value = r.inherited().Cur
	}
	if value == unix.RLIM_INFINITY {
		return "unlimited"
	}
	return strconv.FormatUint(value/uint64(r.unit), 10)
}

func (r resource) parse(text string) (uint64, error) {
	if text == "unlimited" {
		return r.inherited().Max, nil
	}
	n, err := size.Parse(text, r.unit)
	if err != nil {
		return 0, err
	}
	if n < 0 || uint64(n) > r.inherited().Max {
		return 0, errors.New("a limit cannot be negative, or above the hard limit")
	}
	return uint64(n), nil
}

func execWithLimits(settings, path string, args []string) error {
	env := os.Environ()
	for number, value := range parseLimits(settings) {
		limit := resource{number: number}.inherited()
		limit.Cur = value
		if err := syscall.Setrlimit(number, &limit); err != nil {
			return err
		}
	}
	err := syscall.Exec(path, args, env) // it returns only if it fails
	fmt.Fprintf(os.Stderr, "sh: %s: %v\n", path, err)
	return interp.ExitStatus(statusCannotRun)
}
