//go:build linux

package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

func kill(args []string, _ options) error {
	name := "TERM"
	if args[0] == "-s" && len(args) > 2 {
		name = args[1]
		args = args[2:]
	} else if strings.HasPrefix(args[0], "-") {
		name = strings.TrimPrefix(args[0], "-")
		args = args[1:]
	}
	sig, err := parseSignal(name)
	if err != nil {
		return err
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

// parseSignal takes "9", "kill" or "SIGKILL".
func parseSignal(name string) (syscall.Signal, error) {
	if number, err := strconv.Atoi(name); err == nil {
		return syscall.Signal(number), nil
	}
	short := strings.TrimPrefix(strings.ToUpper(name), "SIG")
	sig := unix.SignalNum("SIG" + short)
	if sig == 0 {
		return 0, fmt.Errorf("unknown signal %q", name)
	}
	return sig, nil
}

func sleep(args []string, _ options) error {
	return each(args, func(arg string) error {
		d, err := time.ParseDuration(arg)
		if err != nil {
			d, err = time.ParseDuration(arg + "s")
		}
		if err != nil {
			return fmt.Errorf("%q is not a number of seconds", arg)
		}
		time.Sleep(d)
		return nil
	})
}

func env(args []string, _ options) error {
	for len(args) > 0 && strings.Contains(args[0], "=") {
		name, value, _ := strings.Cut(args[0], "=")
		if err := os.Setenv(name, value); err != nil {
			return err
		}
		args = args[1:]
	}
	if len(args) == 0 {
		_, err := fmt.Fprintln(out, strings.Join(os.Environ(), "\n"))
		return err
	}
	return become(args)
}

// become replaces box with a program.
func become(args []string) error {
	path, err := exec.LookPath(args[0])
	if err != nil {
		return err
	}
	return syscall.Exec(path, args, os.Environ())
}

func nice(args []string, _ options) error {
	runtime.LockOSThread() // niceness belongs to a thread, and the one that calls exec is the one that lives on
	priority, err := syscall.Getpriority(syscall.PRIO_PROCESS, 0)
	if err != nil {
		return err
	}
	niceness := 20 - priority // the raw call's result is never negative
	if len(args) == 0 {
		_, err := fmt.Fprintln(out, niceness)
		return err
	}
	steps := 10
	if args[0] == "-n" {
		if len(args) < 3 {
			return errors.New("-n needs a number and a program")
		}
		steps, err = strconv.Atoi(args[1])
		if err != nil {
			return fmt.Errorf("%q is not a number of steps", args[1])
		}
		args = args[2:]
	}
	const wholeRange = 40
	steps = min(max(steps, -wholeRange), wholeRange)
	if err := syscall.Setpriority(syscall.PRIO_PROCESS, 0, niceness+steps); err != nil {
		return err
	}
	return become(args)
}

func poweroff([]string, options) error {
	return syscall.Reboot(syscall.LINUX_REBOOT_CMD_POWER_OFF)
}
