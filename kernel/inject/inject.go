// Package inject does fault injection: it makes operations fail on purpose, so that a test can exercise error handling.
package inject

import (
	"errors"
	"fmt"

	"tidemark/abi/wire"
	"tidemark/fs"
	"tidemark/mm/disk"
	"tidemark/mm/frame"
)

// A Plan counts the operations that could fail, and knows which ones should.
type Plan struct {
	faults []wire.Fault
	seen   map[wire.FaultKind]int
	host   fs.Host
}

// NewPlan returns a plan that tells host when each fault is first injected.
func NewPlan(faults []wire.Fault, host fs.Host) *Plan {
	return &Plan{faults: faults, seen: map[wire.FaultKind]int{}, host: host}
}

// ShouldFail counts one more operation of a kind, and reports whether it should fail. what describes the operation.
func (p *Plan) ShouldFail(kind wire.FaultKind, what func() string) bool {
	if len(p.faults) == 0 {
		return false
	}
	p.seen[kind]++
	nth := p.seen[kind]
	fails := false
	for _, f := range p.faults {
		if f.Kind != kind || nth < f.Nth {
			continue
		}
		if nth == f.Nth {
			p.host.Send(wire.Struck, fmt.Appendf(nil, "%v: %s", f, what()))
		}
		fails = fails || nth == f.Nth || f.Onward
	}
	return fails
}

// SwapDisk returns real, with the plan's faults.
func (p *Plan) SwapDisk(real disk.Device) disk.Device { return &swapDisk{plan: p, real: real} }

type swapDisk struct {
	plan       *Plan
	real       disk.Device
	complained bool
}

var errPlanned = errors.New("the disk was told to fail")

func (d *swapDisk) Read(first disk.Block, into []frame.Number) error {
	if d.plan.ShouldFail(wire.SwapRead, func() string { return describe("read", first, len(into)) }) {
		return errPlanned
	}
	return d.real.Read(first, into)
}

func (d *swapDisk) Write(first disk.Block, from []frame.Number) error {
	if d.plan.ShouldFail(wire.SwapWrite, func() string { return describe("write", first, len(from)) }) {
		return errPlanned
	}
	err := d.real.Write(first, from)
	if err != nil && !d.complained { // only the launcher knows where the swap file is
		d.complained = true
		d.plan.host.Send(wire.SwapFailed, nil)
	}
	return err
}

func describe(verb string, first disk.Block, pages int) string {
	return fmt.Sprintf("a %s of swap slots %d to %d failed", verb, first, int(first)+pages-1)
}
