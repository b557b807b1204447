package main

import (
	"bytes"
	"log"
	"os"
	"os/exec"
	"strings"
	"time"

	"tidemark/internal/launch"
)

// An outcome is what a command printed, and how long it took.
type outcome struct {
	out       string
	wall, cpu time.Duration
}

// run runs a command that must succeed.
func run(args ...string) outcome { return runWith(nil, args...) }

// runWith is run, with more environment variables.
func runWith(env []string, args ...string) outcome {
	var out bytes.Buffer
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Env = append(os.Environ(), env...)
	if args[0] == linux { // its QEMU gets the same help that our launcher gives ours
		cmd.Env = append(cmd.Env, launch.Tunables())
	}
	cmd.Stdout = &out
	cmd.Stderr = os.Stderr
	start := time.Now()
	if err := cmd.Run(); err != nil {
		log.Fatalf("%s: %v\n%s", strings.Join(args, " "), err, &out)
	}
	return outcome{
		out:  out.String(),
		wall: time.Since(start),
		cpu:  cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime(),
	}
}

// check ends the benchmark at an error.
func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// must is check for a call that also returns a value.
func must[T any](v T, err error) T {
	check(err)
	return v
}
