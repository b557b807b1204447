// Package slowdisk adds a fixed delay to each request of a disk, for --disk-delay.
// Under --seed it also makes each request finish at an exact time on the seeded clock.
package slowdisk

import (
	"slices"
	"time"

	"tidemark/mm/disk"
	"tidemark/sched"
)

// Config says how slow a disk is, and connects it to the kernel.
type Config struct {
	Delay time.Duration
	Exact bool // a request is Done at the moment when its delay ends, however long the real disk takes

	Sched     *sched.Scheduler
	StopUntil func(at time.Duration) // stops the whole kernel until that time
	Finish    func()                 // does what the kernel does after a disk's interrupt
}

// A Disk holds each request for the delay, and then passes it to the real disk. The delays of different requests overlap.
type Disk struct {
	Config
	real  disk.Device
	held  []heldRequest // in the order in which they are due
	timer sched.Timer
}

type heldRequest struct {
	*disk.Request
	due time.Duration
}

// New returns a slower version of real.
func New(real disk.Device, c Config) *Disk {
	d := &Disk{Config: c, real: real}
	d.timer.Handler = d
	return d
}

// Submit implements disk.Device.
func (d *Disk) Submit(r *disk.Request) {
	d.held = append(d.held, heldRequest{Request: r, due: d.Sched.Now() + d.Delay})
	if len(d.held) == 1 {
		d.Sched.SetTimer(&d.timer, d.held[0].due)
	}
}

// Expire is called by the timer.
func (d *Disk) Expire() {
	d.release(d.Sched.Now())
	if len(d.held) > 0 {
		d.Sched.SetTimer(&d.timer, d.held[0].due)
	}
	d.Finish()
}

// release passes on the requests that are due by now.
func (d *Disk) release(now time.Duration) {
	for len(d.held) > 0 && d.held[0].due <= now {
		r := d.held[0].Request
		d.held = slices.Delete(d.held, 0, 1)
		d.real.Submit(r)
		if d.Exact {
			d.real.Wait(r)
		}
	}
}

// Wait implements disk.Device.
func (d *Disk) Wait(r *disk.Request) {
	if i := slices.IndexFunc(d.held, func(h heldRequest) bool { return h.Request == r }); i >= 0 {
		due := d.held[i].due
		d.StopUntil(due)
		d.release(due)
	}
	d.real.Wait(r)
}
