//go:build linux

package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"syscall"
	"time"
)

// timeProgram is `time`. Unlike the shell's keyword, it also reports the program's peak memory and page faults.
func timeProgram(args []string, _ options) error {
	portable := args[0] == "-p"
	if portable {
		args = args[1:]
	}
	if len(args) == 0 {
		return errors.New("-p needs a program")
	}
	started := time.Now()
	status, usage, err := runAndWait(args)
	if err != nil {
		return err
	}
	elapsed := time.Since(started)

	user := time.Duration(usage.Utime.Nano())
	system := time.Duration(usage.Stime.Nano())
	fmt.Fprintf(os.Stderr, "real %.2f\nuser %.2f\nsys %.2f\n", elapsed.Seconds(), user.Seconds(), system.Seconds())
	if !portable {
		fmt.Fprintf(os.Stderr, "peak %d KiB resident\nfaults %d minor, %d major\n", usage.Maxrss, usage.Minflt, usage.Majflt)
	}
	if status.Signaled() {
		const statusSignaled = 128 // plus the signal's number, as in the shell
		fmt.Fprintf(os.Stderr, "%s: %v\n", args[0], status.Signal())
		return exitStatus(statusSignaled + status.Signal())
	}
	return exitStatus(status.ExitStatus())
}

func runAndWait(args []string) (status syscall.WaitStatus, usage syscall.Rusage, err error) {
	path, err := exec.LookPath(args[0])
	if err != nil {
		return status, usage, err
	}
	streams := []uintptr{os.Stdin.Fd(), os.Stdout.Fd(), os.Stderr.Fd()}
	pid, err := syscall.ForkExec(path, args, &syscall.ProcAttr{Env: os.Environ(), Files: streams})
	if err != nil {
		return status, usage, fmt.Errorf("%s: %w", args[0], err)
	}
	for {
		_, err = syscall.Wait4(pid, &status, 0, &usage)
		if err != syscall.EINTR {
			return status, usage, err
		}
	}
}
