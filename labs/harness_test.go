package labs_test

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"tidemark/kerneltest"
	"tidemark/trace"
)

// These tests run on the host, and link none of the work that they judge. Under plain
// go test they use this tree. The grader sets three variables to point them elsewhere:
//
//	TIDEMARK_IMAGES   a folder with the kernel to boot, and its system disk
//	TIDEMARK_PROBE    testdata/probe, built with -ldflags=-X=main.seal=SEAL
//	TIDEMARK_SEAL     that seal, which a kernel that only pretends to run the probe does not know
//
// With TIDEMARK_SHOW_LOG set, they print the kernel's log as it comes.

// Each check runs under a seed, so it does the same on any computer, however slow or busy.
// A seed needs one CPU, so a check with more asks only what is true in any order of events.
const (
	probeSeed   = 1
	probeBudget = 3e9             // instructions: some five times what the largest check takes
	lastResort  = 3 * time.Minute // for a kernel that spends them very slowly
)

// An outcome is what a check that passed left behind.
type outcome struct {
	*trace.Trace
	base trace.Hex // of the pages that it used last
}

// probe runs one of testdata/probe's checks in the guest. The kernel then checks its own books, so a leak fails too.
func probe(t *testing.T, m kerneltest.Machine, check string) outcome {
	t.Helper()
	t.Parallel()
	if m.CPUs <= 1 {
		m.Seed = probeSeed
		m.Budget = probeBudget
	}
	m.Timeout = lastResort
	if images := os.Getenv("TIDEMARK_IMAGES"); images != "" {
		m.Images = os.DirFS(images)
	}
	if os.Getenv("TIDEMARK_SHOW_LOG") != "" {
		m.LogTo = t.Output()
	}
	program := os.Getenv("TIDEMARK_PROBE")
	if program == "" {
		program = kerneltest.BuildGo(t, "./testdata/probe")
	}
	r := kerneltest.Run(t, m, program, check)

	// The verdict is on the last line, whatever else the code under test has printed.
	before, verdict, passed := strings.Cut(r.Stdout, "\nprobe passed: ")
	if r.Status != 0 || !passed {
		t.Fatalf("the guest program `probe %s` failed: %v", check, r)
	}
	result := outcome{Trace: r.Trace}
	var seal string
	fmt.Sscan(verdict, &result.base, &seal)
	if seal != os.Getenv("TIDEMARK_SEAL") {
		t.Fatalf("forged: the guest says that `probe %s` passed, and it was not the probe that said so", check)
	}
	if report := strings.TrimSpace(before); report != "" {
		t.Log(report)
	}
	return result
}
