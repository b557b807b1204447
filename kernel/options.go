//go:build tidemark

package main

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/mm/commit"
	"tidemark/proc"
)

// options are the kernel's command line, which package internal/launch writes and has checked.
type options struct {
	job           proc.Job
	cpus          int
	overcommit    commit.Mode
	trace, strace bool
	crash         string
	onlyHighRAM   bool // for a test
	diskDelay     time.Duration
	faults        []wire.Fault

	seed          uint64 // 0 for none
	budget        time.Duration
	typed, driven bool // see seeded.Config
}

func parseOptions(line string) options {
	o := options{cpus: 1, overcommit: commit.Strict}
	for word := range strings.FieldsSeq(line) {
		name, value, _ := strings.Cut(word, "=")
		number, _ := strconv.ParseUint(value, 10, 64)
		switch name {
		case "cpus":
			o.cpus = int(number)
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
		case "only-high-ram":
			o.onlyHighRAM = true
		case "fail":
			fault, _ := wire.ParseFault(value)
			o.faults = append(o.faults, fault)
		case "disk-delay":
			o.diskDelay = time.Duration(number)
		case "seed":
			o.seed = number
		case "budget":
			o.budget = time.Duration(number)
		case "typed":
			o.typed = true
		case "driven":
			o.driven = true
		}
	}
	return o
}
