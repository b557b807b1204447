//go:build tidemark

package main

import (
	"sync"
	"time"

	"tidemark/abi/wire"
	"tidemark/kernel/inject"
	"tidemark/kernel/slowdisk"
	"tidemark/mm/disk"
	"tidemark/sched"
)

// seededDiskDelay is the least time that a request takes under a seed. It is about what a real one takes in QEMU.
const seededDiskDelay = 100 * time.Microsecond

// attachDisks returns the board's disks by slot, with the delay and the injected faults that opts ask for.
func (m *machine) attachDisks(opts options, scheduler *sched.Scheduler, plan *inject.Plan) map[int]disk.Device {
	slow := slowdisk.Config{Delay: opts.diskDelay, Sched: scheduler, StopUntil: m.HaltUntil, Finish: func() { m.kernel.FinishIO() }}
	if m.seeded != nil {
		slow.Delay = max(slow.Delay, seededDiskDelay)
		slow.StopUntil = m.seeded.SkipTo
		slow.Exact = true
	}
	disks := map[int]disk.Device{}
	for slot, real := range m.Disks {
		if real == nil {
			continue
		}
		var device disk.Device = real
		if slow.Delay > 0 {
			device = slowdisk.New(device, slow)
		}
		if slot == wire.SwapSlot {
			real.WriteFailed = sync.OnceFunc(func() { m.Link.Send(wire.SwapFailed, nil) }) // only the launcher knows the swap file
			device = plan.SwapDisk(device)
		}
		disks[slot] = device
	}
	return disks
}
