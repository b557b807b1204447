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

	"tidemark/user/internal/signals"
)

func kill(args []string, _ options) error {
	sig, args, err := signals.FromArgs(args)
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

func sleep(args []string, _ options) error {
	return each(args, func(arg string) error {
		d, err := parseSeconds(arg)
		time.Sleep(d)
		return err
	})
}

func parseSeconds(text string) (time.Duration, error) {
	d, err := time.ParseDuration(text)
	if err != nil {
		d, err = time.ParseDuration(text + "s")
	}
	if err != nil {
		return 0, fmt.Errorf("%q is not a number of seconds", text)
	}
	return d, nil
}

func clearScreen([]string, options) error {
	const home, eraseScreen = "\x1b[H", "\x1b[2J" // ECMA-48
	_, err := out.WriteString(home + eraseScreen)
	return err
}

func uname(args []string, opts options) error {
	if len(args) > 0 {
		return errors.New("takes only options")
	}
	var u unix.Utsname
	if err := unix.Uname(&u); err != nil {
		return err
	}
	if len(opts) == 0 {
		opts['s'] = true
	}
	fields := map[rune][]byte{'s': u.Sysname[:], 'n': u.Nodename[:], 'r': u.Release[:], 'v': u.Version[:], 'm': u.Machine[:]}
	var chosen []string
	for _, letter := range "snrvm" {
		if opts[letter] || opts['a'] {
			chosen = append(chosen, unix.ByteSliceToString(fields[letter]))
		}
	}
	_, err := fmt.Fprintln(out, strings.Join(chosen, " "))
	return err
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
	runtime.LockOSThread() // the nice value is per thread, and only the thread that calls exec survives
	priority, err := syscall.Getpriority(syscall.PRIO_PROCESS, 0)
	if err != nil {
		return err
	}
	niceness := 20 - priority // the raw system call returns 20 minus the nice value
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
