//go:build linux

package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"

	"tidemark/user/size"
)

// A low limit would crash the shell's own Go runtime. So ulimit only records its settings, and they are applied to each program
// just before it starts.

type resource struct {
	flag, name string
	number     int
	unit       int64
}

var resources = []resource{
	{flag: "-d", name: "data size (KiB)", number: unix.RLIMIT_DATA, unit: size.KiB},
	{flag: "-f", name: "file size (blocks)", number: unix.RLIMIT_FSIZE, unit: 512},
	{flag: "-l", name: "locked memory (KiB)", number: unix.RLIMIT_MEMLOCK, unit: size.KiB},
	{flag: "-n", name: "open files", number: unix.RLIMIT_NOFILE, unit: 1},
	{flag: "-s", name: "stack size (KiB)", number: unix.RLIMIT_STACK, unit: size.KiB},
	{flag: "-t", name: "cpu time (seconds)", number: unix.RLIMIT_CPU, unit: 1},
	{flag: "-u", name: "processes", number: unix.RLIMIT_NPROC, unit: 1},
	{flag: "-v", name: "address space (KiB)", number: unix.RLIMIT_AS, unit: size.KiB},
}

// ulimit shows or sets soft limits.
func (s *shell) ulimit(args []string) error {
	args = slices.DeleteFunc(args, func(arg string) bool { return arg == "-S" })
	if len(args) == 0 || args[0] == "-a" {
		var list strings.Builder
		for _, r := range resources {
			fmt.Fprintf(&list, "%s  %-20s %s\n", r.flag, r.name, r.show(s.Limits))
		}
		return s.printf("%s", list.String())
	}

	flag := strings.Replace(args[0], "-S", "-", 1) // -Sd is -d
	i := slices.IndexFunc(resources, func(r resource) bool { return r.flag == flag })
	if i < 0 || len(args) > 2 {
		return errors.New("usage: ulimit -a, or ulimit -d|-f|-l|-n|-s|-t|-u|-v [NUMBER|unlimited]")
	}
	r := resources[i]
	if len(args) == 1 {
		return s.printf("%s\n", r.show(s.Limits))
	}
	value, err := r.parse(args[1])
	if err != nil {
		return err
	}
	s.Limits[r.number] = value
	return nil
}

func (r resource) inherited() (limit syscall.Rlimit) {
	_ = syscall.Getrlimit(r.number, &limit) // it cannot fail for a valid resource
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

func (s *shell) applyLimits() error {
	for number, value := range s.Limits {
		limit := resource{number: number}.inherited()
		limit.Cur = value
		if err := syscall.Setrlimit(number, &limit); err != nil {
			return err
		}
	}
	return nil
}

func currentUmask() int {
	mask := syscall.Umask(0) // no system call reads the mask without setting it
	syscall.Umask(mask)
	return mask
}

func (s *shell) umask(args []string) error {
	if len(args) == 0 {
		return s.printf("%04o\n", currentUmask())
	}
	const octal, permissionBits = 8, 9
	mask, err := strconv.ParseUint(args[0], octal, permissionBits)
	if err != nil || len(args) > 1 {
		return errors.New("usage: umask [OCTAL]")
	}
	syscall.Umask(int(mask))
	return nil
}
