package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"tidemark/internal/launch"
	"tidemark/internal/launch/tempdir"
)

var optionalTools = []struct{ name, neededFor string }{
	{name: "go", neededFor: "Go programs and the labs"},
	{name: "gcc", neededFor: "C programs"},
	{name: "gdb", neededFor: "debugging"},
}

func defineDoctor(*pflag.FlagSet) action { return doctor }

func doctor(ctx context.Context, _ []string) error {
	healthy := true
	report := func(what, found string, err error) {
		if err != nil {
			fmt.Printf("FAIL  %s: %v\n", what, err)
			healthy = false
			return
		}
		fmt.Printf("ok    %s: %s\n", what, found)
	}

	path, release, err := launch.CheckQEMU(ctx)
	report("QEMU", release+" at "+path, err)

	dir, err := tempdir.New("tidemark-")
	report("temporary files", tempdir.Path(), err)
	os.Remove(dir)

	if healthy {
		took, err := tryBoot(ctx)
		report("a machine", fmt.Sprint("booted and ran a program in ", took.Round(time.Millisecond)), err)
	}

	for _, tool := range optionalTools {
		path, err := exec.LookPath(tool.name)
		if err != nil {
			fmt.Printf("note  %s: not found; it is needed only for %s\n", tool.name, tool.neededFor)
			continue
		}
		report(tool.name, path, nil)
	}
	if !healthy {
		return exitStatus(1)
	}
	return nil
}

// tryBoot boots a machine, grows a heap and writes to it, and returns how long that took.
func tryBoot(ctx context.Context) (time.Duration, error) {
	built, _, err := images(ctx)
	if err != nil {
		return 0, err
	}
	var stdout, stderr bytes.Buffer
	config := launch.Config{
		Images:  built,
		Timeout: time.Minute,
		Stdin:   strings.NewReader("sbrk 1M\ntouch"),
		Stdout:  &stdout,
		Stderr:  &stderr,
	}
	start := time.Now()
	result, err := config.Run(ctx, "/bin/heap")
	if err != nil || !strings.Contains(stdout.String(), "256 resident") {
		return 0, fmt.Errorf("%v: %s\n%s", err, result.Describe(stdout.String(), stderr.String()), result.Log)
	}
	return time.Since(start), nil
}
