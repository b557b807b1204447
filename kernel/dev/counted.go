//go:build tidemark

package dev

import (
	"time"

	"tidemark/boot/bare"
	"tidemark/kernel/cpu"
)

// What package seeded needs of the board.

// CountInstructions makes the timer exact to one instruction. The timing of a device's interrupt depends on the host, so from
// now on only Halt takes one.
func (b *Board) CountInstructions() {
	const divideBy1 = 0b1011
	bare.WriteRegister(bare.At[uint32](bare.APICDivide), divideBy1)
	b.tick = 1
	b.counted = true
	maskDevices(true)
}

// maskDevices sets the APIC's priority, which holds back vectors of that class and below: Intel SDM volume 3A, section 12.8.3.
func maskDevices(masked bool) {
	var priority uint32
	if masked {
		priority = cpu.DeviceVector
	}
	bare.WriteRegister(bare.At[uint32](bare.APICPriority), priority)
}

// AwaitMessage waits for up to timeout of real time, and reports whether the launcher has sent something for Poll.
func (b *Board) AwaitMessage(timeout time.Duration) bool {
	start := b.Now()
	for !b.Link.hasMessages() {
		left := timeout - (b.Now() - start)
		if left <= 0 {
			return false
		}
		b.SetAlarm(b.Now() + min(left, time.Second))
		b.Halt()
		b.endInterrupt()
	}
	return true
}
