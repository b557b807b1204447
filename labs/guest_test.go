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

// probe runs one of testdata/probe's checks in the guest. The kernel then checks its own books, so a leak fails too.
// It returns the trace, and the address of the pages that the check used.
func probe(t *testing.T, m kerneltest.Machine, check string) (*trace.Trace, trace.Hex) {
	t.Helper()
	t.Parallel()
	m.Timeout = time.Minute
	program := os.Getenv("TIDEMARK_PROBE") // the grader builds it once, outside its timeouts
	if program == "" {
		program = kerneltest.BuildGo(t, "./testdata/probe")
	}
	r := kerneltest.Run(t, m, program, check)
	var base trace.Hex
	if _, err := fmt.Sscanf(r.Stdout, "ok %d", &base); r.Status != 0 || err != nil {
		t.Fatalf("the guest program `probe %s` failed: %v", check, r)
	}
	return r.Trace, base
}

var (
	plain  = kerneltest.Machine{}
	traced = kerneltest.Machine{Trace: true}
	small  = kerneltest.Machine{Mem: 32, Swap: 256}
)

// wantFaults wants the faults on n pages from base to have been served in just these ways.
func wantFaults(t *testing.T, tr *trace.Trace, base, n trace.Hex, want map[string]int) {
	t.Helper()
	got := map[string]int{}
	for _, fault := range tr.Faults(base, base+n*4096) {
		got[fault.Served]++
	}
	if fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("the faults were served as %v; want %v", got, want)
	}
}

func TestFramesComeBack(t *testing.T) {
	probe(t, kerneltest.Machine{Mem: 96, Swap: kerneltest.NoSwap}, "frames")
}
func TestUnmappedPagesFault(t *testing.T)   { probe(t, plain, "unmap") }
func TestShimAnswers(t *testing.T)          { probe(t, plain, "shim") }
func TestShimAcrossThreads(t *testing.T)    { probe(t, plain, "threads") }
func TestStackGrows(t *testing.T)           { probe(t, plain, "stack") }
func TestLimitAgainstSwap(t *testing.T)     { probe(t, kerneltest.Machine{Dialect: "solaris"}, "limits") }
func TestChargeIsExact(t *testing.T)        { probe(t, plain, "charge") }
func TestForkInSwap(t *testing.T)           { probe(t, small, "fork-in-swap") }
func TestHotPagesStay(t *testing.T)         { probe(t, small, "hot") }
func TestMallocOnTheRealBreak(t *testing.T) { probe(t, plain, "malloc") }

func TestShimRemembersTheBreak(t *testing.T) {
	tr, _ := probe(t, traced, "remember")
	var got []string
	for _, call := range tr.Calls("brk") {
		got = append(got, fmt.Sprintf("brk(%v)", call.Args[0]))
	}
	if len(got) != 2 {
		t.Errorf("ten Sbrk(0), one Sbrk(100) and ten more Sbrk(0) made the calls %s; want one query and one move", strings.Join(got, " "))
	}
}

func TestOneTouchIsOneFault(t *testing.T) {
	tr, base := probe(t, traced, "lazy")
	wantFaults(t, tr, base, 100, map[string]int{"zero-filled": 50})
}

func TestForkSharesUntilAWrite(t *testing.T) {
	tr, base := probe(t, traced, "fork")
	wantFaults(t, tr, base, 100, map[string]int{"zero-filled": 100, "copied": 10 + 1, "reused": 99})
}
