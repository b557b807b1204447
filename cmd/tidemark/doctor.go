package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"tidemark/kerneltest"
)

func defineDoctor(*pflag.FlagSet) func(context.Context, []string) error {
	return func(ctx context.Context, _ []string) error {
		var verdict error
		report := func(what, found string, err error) {
			if err != nil {
				fmt.Printf("FAIL  %s: %v\n", what, err)
				verdict = exitStatus(1)
			} else {
				fmt.Printf("ok    %s: %s\n", what, found)
			}
		}
		path, release, err := kerneltest.CheckQEMU(ctx)
		report("QEMU", release+" at "+path, err)
		dir, err := os.MkdirTemp("", "tidemark-")
		report("temporary files", os.TempDir(), err)
		os.Remove(dir)
		if verdict == nil {
			took, err := tryBoot(ctx)
			report("a machine", fmt.Sprint("booted and ran a program in ", took.Round(time.Millisecond)), err)
		}

		for _, tool := range [][2]string{{"go", "Go programs and the labs"}, {"gcc", "C programs"}, {"gdb", "debugging"}} {
			if path, err := exec.LookPath(tool[0]); err == nil {
				report(tool[0], path, nil)
			} else {
				fmt.Printf("note  %s: not found; it is needed only for %s\n", tool[0], tool[1])
			}
		}
		return verdict
	}
}

func tryBoot(ctx context.Context) (time.Duration, error) {
	from, _, err := images(ctx)
	if err != nil {
		return 0, err
	}
	start := time.Now()
	r, err := kerneltest.Machine{Images: from, Timeout: time.Minute, Stdin: strings.NewReader("sbrk 1M\ntouch")}.Run(ctx, "/bin/heap")
	if err != nil || !strings.Contains(r.Stdout, "256 resident") {
		return 0, fmt.Errorf("%v: %v\n%s", err, r, r.Log)
	}
	return time.Since(start), nil
}
