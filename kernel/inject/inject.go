// Package inject does fault injection: it makes operations fail on purpose, so that a test can exercise error handling.
package inject

import (
	"errors"
	"fmt"

	"tidemark/abi/wire"
	"tidemark/fs"
	"tidemark/mm/disk"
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
func (p *Plan) SwapDisk(real disk.Device) disk.Device { return &swapDisk{Device: real, plan: p} }

type swapDisk struct {
	disk.Device
	plan *Plan
}

var errInjected = errors.New("the disk was told to fail")

// Submit passes on even a request that is to fail, so that its error arrives with an interrupt, as a real one would.
func (d *swapDisk) Submit(r *disk.Request) {
	fails := func(kind wire.FaultKind, verb string) bool {
		return d.plan.ShouldFail(kind, func() string {
			return fmt.Sprintf("a %s of swap slots %d to %d failed", verb, r.First, int(r.First)+len(r.Frames)-1)
		})
	}
	if r.Op == disk.Read && fails(wire.SwapRead, "read") || r.Op == disk.Write && fails(wire.SwapWrite, "write") {
		r.Err = errInjected
	}
	d.Device.Submit(r)
}
