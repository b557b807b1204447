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

// These tests run on the host, and link none of the code that they test. Under plain
// go test they use this tree. The grader sets three variables to point them elsewhere:
//
//	TIDEMARK_IMAGES   a directory with the kernel to boot, and its system disk
//	TIDEMARK_PROBE    testdata/probe, built with -ldflags=-X=main.seal=SEAL
//	TIDEMARK_SEAL     that SEAL, a secret that the probe prints; a kernel that fakes the probe's output does not know it
//
// With TIDEMARK_SHOW_LOG set, they print the kernel's log as it comes.

// Each check runs with a seed, so it behaves the same on any computer, however slow or busy.
// A seed works only with one CPU, so a check with more CPUs tests only what is true for any order of events.
const (
	probeSeed    = 1
	probeBudget  = 3e9             // instructions: about five times what the largest check needs
	probeTimeout = 3 * time.Minute // for a kernel that runs instructions very slowly
)

// An outcome is the result of a check that passed.
type outcome struct {
	*trace.Trace
	base trace.Hex // the address of the check's last mapping
}

// probe runs one of testdata/probe's checks in the guest. The kernel then runs its checker, so a leak also fails the test.
func probe(t *testing.T, m kerneltest.Machine, check string) outcome {
	t.Helper()
	t.Parallel()
	if m.CPUs <= 1 {
		m.Seed = probeSeed
		m.Budget = probeBudget
	}
	m.Timeout = probeTimeout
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
		t.Fatalf("forged: the guest says that `probe %s` passed, but the message did not come from the probe", check)
	}
	if report := strings.TrimSpace(before); report != "" {
		t.Log(report)
	}
	return result
}
