//go:build linux

package main

import (
	"fmt"
	"syscall"

	"tidemark/abi"
	"tidemark/user/internal/must"
	"tidemark/user/internal/procinfo"
	"tidemark/user/libc"
	"tidemark/user/size"
)

const page = procinfo.PageSize

var first uintptr // the initial break

// Each scenario starts with the break at first and no limits.
var scenarios = []struct {
	name string
	run  func() string
}{
	{name: "First break", run: firstBreak},
	{name: "sbrk(1) adds", run: addOneByte},
	{name: "Below the start", run: belowTheStart},
	{name: "Below zero", run: belowZero},
	{name: "Over 1 TiB", run: overOneTiB},
	{name: "Largest heap", run: largestHeap},
	{name: "One byte more", run: oneByteMore},
	{name: "Over RLIMIT_AS", run: overSpaceLimit},
	{name: "Shrink over limit", run: shrinkOverLimit},
	{name: "Up to a mapping", run: upToMapping},
	{name: "Into a mapping", run: intoMapping},
	{name: "Others hold swap", run: othersHoldSwap},
	{name: "Swap too small", run: swapTooSmall},
	{name: "Regrown bytes", run: regrownBytes},
}

func runScenarios() {
	first = must.Get(libc.Sbrk(0))
	for _, s := range scenarios {
		cell := s.run()
		setLimit(syscall.RLIMIT_DATA, abi.RLIM_INFINITY)
		setLimit(syscall.RLIMIT_AS, abi.RLIM_INFINITY)
		must.Get(libc.Brk(first))
		fmt.Println(cell)
	}
}

func firstBreak() string { return relative("end", int64(first-programEnd())) }

func addOneByte() string {
	must.Get(libc.Sbrk(1))
	return fmt.Sprint(heapSize())
}

func belowTheStart() string { return try(first - 8) }

func belowZero() string {
	before := libc.LastRefusal()
	_, err := libc.Sbrk(-int(first) - page)
	return outcome(before, err)
}

func overOneTiB() string { return try(first + size.TiB + 8) }

func largestHeap() string {
	limit := limitData()
	must.Get(libc.Brk(libc.MaxBreak()))
	return relative("limit", heapSize()-limit)
}

func oneByteMore() string {
	limitData()
	return try(libc.MaxBreak() + 1)
}

func overSpaceLimit() string {
	mapped := ownStatus()["VmSize"]
	setLimit(syscall.RLIMIT_AS, uint64(mapped+256*size.MiB))
	return try(first + 512*size.MiB)
}

func shrinkOverLimit() string {
	must.Get(libc.Sbrk(2 * size.MiB))
	setLimit(syscall.RLIMIT_DATA, size.MiB/2)
	return try(first + size.MiB)
}

func upToMapping() string { return nearMapping(0) }
func intoMapping() string { return nearMapping(1) }

// othersHoldSwap asks for a little more than is available under the commit limit. The request would fit if the parent process had
// not committed any memory.
func othersHoldSwap() string {
	memory := meminfo()
	left := memory["CommitLimit"] - memory["Committed_AS"]
	return try(first + uintptr(left) + size.MiB/2)
}

func swapTooSmall() string {
	all := meminfo()["CommitLimit"]
	return try(first + uintptr(all) + page)
}

func regrownBytes() string {
	addr := procinfo.PageUp(first) + 64 // inside a page, so that the page stays mapped
	must.Get(libc.Brk(addr + 8))
	*procinfo.Byte(addr) = 1
	must.Get(libc.Brk(addr))
	must.Get(libc.Brk(addr + 8))
	if *procinfo.Byte(addr) == 0 {
		return "zero"
	}
	return "kept"
}
