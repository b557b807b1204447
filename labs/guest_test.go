package labs_test

import (
	"fmt"
	"strings"
	"testing"

	"tidemark/kerneltest"
	"tidemark/trace"
)

var (
	plain     = kerneltest.Machine{}
	traced    = kerneltest.Machine{Trace: true}
	small     = kerneltest.Machine{Mem: 32, Swap: 256}
	threeCPUs = kerneltest.Machine{CPUs: 3}
	twoCPUs   = kerneltest.Machine{CPUs: 2}
	noSwap    = kerneltest.Machine{Mem: 80, Swap: kerneltest.NoSwap}
)

func TestMallocOnTheRealBreak(t *testing.T)   { probe(t, plain, "malloc") }
func TestShimAnswers(t *testing.T)            { probe(t, plain, "shim") }
func TestShimInOtherDialects(t *testing.T)    { probe(t, plain, "dialects") }
func TestShimAcrossThreads(t *testing.T)      { probe(t, plain, "threads") }
func TestFramesComeBack(t *testing.T)         { probe(t, noSwap, "frames") }
func TestUnmappedPagesFault(t *testing.T)     { probe(t, plain, "unmap") }
func TestStackGrows(t *testing.T)             { probe(t, plain, "stack") }
func TestFilesAreMapped(t *testing.T)         { probe(t, plain, "files") }
func TestForkInSwap(t *testing.T)             { probe(t, small, "fork-in-swap") }
func TestHotPagesStay(t *testing.T)           { probe(t, small, "hot") }
func TestLimitAgainstSwap(t *testing.T)       { probe(t, kerneltest.Machine{Dialect: "solaris"}, "limits") }
func TestChargeIsExact(t *testing.T)          { probe(t, plain, "charge") }
func TestNiceThreadsReport(t *testing.T)      { probe(t, plain, "nice") }
func TestMutexOnTheRealFutex(t *testing.T)    { probe(t, plain, "mutex") }
func TestBystandersAreLeftAlone(t *testing.T) { probe(t, threeCPUs, "bystander") }
func TestNoCPUReadsAnOldFrame(t *testing.T)   { probe(t, twoCPUs, "stale") }

func TestShimRemembersTheBreak(t *testing.T) {
	var got []string
	for _, call := range probe(t, traced, "remember").Calls("brk") {
		got = append(got, fmt.Sprintf("brk(%v)", call.Args[0]))
	}
	if len(got) != 2 {
		t.Errorf("ten Sbrk(0), one Sbrk(100) and ten more Sbrk(0) made the calls %s; want one query and one move", strings.Join(got, " "))
	}
}

// served counts the page faults on the first n pages of the check's last mapping, by how the kernel handled them.
func (o outcome) served(n trace.Hex) map[string]int {
	counts := map[string]int{}
	for _, fault := range o.Faults(o.base, o.base+n*4096) {
		counts[fault.Served]++
	}
	return counts
}

func TestOneTouchIsOneFault(t *testing.T) {
	if got := probe(t, traced, "lazy").served(100); len(got) != 1 || got["zero-filled"] != 50 {
		t.Errorf("writes to 50 of 100 pages caused the page faults %v; want 50, all zero-filled", got)
	}
}

func TestForkSharesUntilAWrite(t *testing.T) {
	// The parent writes to one page and the child to ten. After the child exits, the parent writes to every page.
	if got := probe(t, traced, "fork").served(100); got["copied"] != 11 || got["reused"] > 99 {
		t.Errorf("the page faults after fork were handled as %v; want 11 copied, and at most 99 reused", got)
	}
}
