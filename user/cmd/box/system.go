//go:build linux

package main

import (
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"tidemark/user/internal/procinfo"
)

func free(_ []string, has func(rune) bool) error {
	m, err := procinfo.Figures("/proc/meminfo")
	if err != nil {
		return err
	}
	unit := "KiB"
	shift := 10
	if has('m') {
		unit = "MiB"
		shift = 20
	}
	fmt.Fprintf(out, "%-7s %10s %10s %10s\n", unit, "total", "used", "free")
	row := func(name string, total, free int64) {
		fmt.Fprintf(out, "%-7s %10d %10d %10d\n", name, total>>shift, (total-free)>>shift, free>>shift)
	}
	row("Mem:", m["MemTotal"], m["MemFree"])
	row("Swap:", m["SwapTotal"], m["SwapFree"])
	row("Commit:", m["CommitLimit"], m["CommitLimit"]-m["Committed_AS"])
	return nil
}

func commandLine(pid string) string {
	text, _ := os.ReadFile("/proc/" + pid + "/cmdline") // it may have ended
	if len(text) == 0 {
		return "<defunct>"
	}
	return strings.TrimSpace(strings.ReplaceAll(string(text), "\x00", " "))
}

func ps([]string, func(rune) bool) error {
	entries, err := os.ReadDir("/proc")
	var pids []int
	for _, e := range entries {
		if pid, err := strconv.Atoi(e.Name()); err == nil {
			pids = append(pids, pid)
		}
	}
	slices.Sort(pids)
	const row = "%5v %5v %9v %8v %8v %8v %v\n"
	fmt.Fprintf(out, row, "PID", "PPID", "VSZ", "DATA", "RSS", "SWAP", "COMMAND")
	for _, pid := range pids {
		if s, err := procinfo.Figures(fmt.Sprintf("/proc/%d/status", pid)); err == nil {
			fmt.Fprintf(out, row, pid, s["PPid"], s["VmSize"]>>10, s["VmData"]>>10, s["VmRSS"]>>10, s["VmSwap"]>>10, commandLine(strconv.Itoa(pid)))
		}
	}
	return err
}

func pmap(args []string, _ func(rune) bool) error {
	return each(args, func(pid string) error {
		text, err := os.ReadFile("/proc/" + pid + "/maps")
		if err != nil {
			return fmt.Errorf("there is no process %s", pid)
		}
		fmt.Fprintf(out, "%s: %s\n", pid, commandLine(pid))
		var total uint64
		for line := range strings.Lines(string(text)) {
			var start, end uint64
			if _, err := fmt.Sscanf(line, "%x-%x", &start, &end); err != nil {
				return err
			}
			words := strings.Fields(line)
			total += end - start
			if len(words) == 5 {
				words = append(words, "[anon]")
			}
			fmt.Fprintf(out, "%016x %8dK %s %s\n", start, (end-start)>>10, words[1], strings.Join(words[5:], " "))
		}
		fmt.Fprintf(out, "%-16s %8dK\n", "total", total>>10)
		return nil
	})
}

func kill(args []string, _ func(rune) bool) error {
	sig := syscall.SIGTERM
	if args[0] == "-s" && len(args) > 2 {
		args = append([]string{"-" + args[1]}, args[2:]...)
	}
	if name, ok := strings.CutPrefix(args[0], "-"); ok {
		number, err := strconv.Atoi(name)
		sig = syscall.Signal(number)
		args = args[1:]
		if err != nil {
			sig = unix.SignalNum("SIG" + strings.TrimPrefix(strings.ToUpper(name), "SIG"))
			if sig == 0 {
				return fmt.Errorf("unknown signal %q", name)
			}
		}
	}
	return each(args, func(arg string) error {
		pid, err := strconv.Atoi(arg)
		if err != nil {
			return fmt.Errorf("%q is not a pid", arg)
		}
		if err := syscall.Kill(pid, sig); err != nil {
			return fmt.Errorf("%d: %w", pid, err)
		}
		return nil
	})
}

func sleep(args []string, _ func(rune) bool) error {
	return each(args, func(arg string) error {
		d, err := time.ParseDuration(arg)
		if err != nil {
			d, err = time.ParseDuration(arg + "s")
			if err != nil {
				return fmt.Errorf("%q is not a number of seconds", arg)
			}
		}
		time.Sleep(d)
		return nil
	})
}

func env(args []string, _ func(rune) bool) error {
	for ; len(args) > 0 && strings.Contains(args[0], "="); args = args[1:] {
		name, value, _ := strings.Cut(args[0], "=")
		if err := os.Setenv(name, value); err != nil {
			return err
		}
	}
	if len(args) == 0 {
		_, err := fmt.Fprintln(out, strings.Join(os.Environ(), "\n"))
		return err
	}
	path, err := exec.LookPath(args[0])
	if err != nil {
		return err
	}
	return syscall.Exec(path, args, os.Environ())
}

func poweroff([]string, func(rune) bool) error {
	return syscall.Reboot(syscall.LINUX_REBOOT_CMD_POWER_OFF)
}
