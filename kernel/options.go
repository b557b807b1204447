//go:build tidemark

package main

import (
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"tidemark/abi"
	"tidemark/boot"
	"tidemark/boot/bare"
	"tidemark/mm"
	"tidemark/mm/commit"
	"tidemark/proc"
)

// options are the kernel's command line, which package internal/launch writes and has checked.
type options struct {
	job           proc.Job
	overcommit    commit.Mode
	trace, strace bool
	crash         string
}

func parseOptions(line string) options {
	o := options{overcommit: commit.Strict}
	for word := range strings.FieldsSeq(line) {
		name, value, _ := strings.Cut(word, "=")
		number, _ := strconv.Atoi(value)
		switch name {
		case "dialect":
			o.job.Dialect = max(slices.Index(abi.Dialects[:], value), 0)
		case "overcommit":
			o.overcommit = commit.Mode(max(slices.Index(abi.OvercommitModes[:], value), 0))
		case "terminal": // the descriptors, as in "012"
			for fd := range o.job.Terminal {
				o.job.Terminal[fd] = strings.Contains(value, strconv.Itoa(fd))
			}
		case "rows":
			o.job.Size.Rows = uint16(number)
		case "columns":
			o.job.Size.Columns = uint16(number)
		case "trace":
			o.trace = true
		case "strace":
			o.strace = true
		case "crash":
			o.crash = value
		}
	}
	return o
}

// crash breaks one of the kernel's own protections, so that a test can see the panic. Or it hangs.
func crash(how string) {
	const text = boot.TextAddr + mm.PageSize
	switch how {
	case "write-text":
		*bare.At[byte](boot.KernelBase + text) = 0
	case "write-text-alias":
		*bare.At[byte](boot.DirectMap + text) = 0
	case "run-data":
		const ret = 0xc3
		code := &[]byte{ret}[0]
		closure := &code
		(*(*func())(unsafe.Pointer(&closure)))()
	case "loop":
		println("looping for ever")
		spin()
	}
}

// spin is a call with no frame, which is the hardest kind for a stack trace.
//
//go:noinline
func spin() {
	//lint:ignore SA5002 It is meant to spin.
	for {
	}
}
