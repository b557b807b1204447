//go:build tidemark

package dev

import (
	"errors"
	"fmt"

	"tidemark/boot/bare"
)

// The virtio transport over memory-mapped I/O: virtio 1.2, section 4.2. It is how
// a driver finds a device, agrees on features with it, and acknowledges its interrupts.

// A virtioRegister is the offset of a 32-bit register. Most can be read or written, but not both.
type virtioRegister uint32

const (
	magicValue           virtioRegister = 0x000
	version              virtioRegister = 0x004
	deviceID             virtioRegister = 0x008
	deviceFeatures       virtioRegister = 0x010
	deviceFeaturesSelect virtioRegister = 0x014
	driverFeatures       virtioRegister = 0x020
	driverFeaturesSelect virtioRegister = 0x024
	queueSelect          virtioRegister = 0x030
	queueSizeMax         virtioRegister = 0x034 // QueueNumMax in the specification
	queueSize            virtioRegister = 0x038 // QueueNum
	queueReady           virtioRegister = 0x044
	queueNotify          virtioRegister = 0x050
	interruptStatus      virtioRegister = 0x060
	interruptAcknowledge virtioRegister = 0x064
	status               virtioRegister = 0x070
	queueDescriptors     virtioRegister = 0x080 // this and the next two are pairs: the low half, then the high half
	queueAvailable       virtioRegister = 0x090
	queueUsed            virtioRegister = 0x0a0
	configGeneration     virtioRegister = 0x0fc
	configSpace          virtioRegister = 0x100

	highHalf virtioRegister = 4 // from the first register of a pair to the second
)

// Device IDs: section 5.
const noDevice, blockDevice, consoleDevice = 0, 2, 3

// Bits of the status register: section 2.1.
const (
	statusAcknowledge = 1
	statusDriver      = 2
	statusDriverOK    = 4
	statusFeaturesOK  = 8
	statusFailed      = 128
)

// A virtioDevice is the registers of one slot on the board. The slot may be empty.
type virtioDevice struct {
	board *Board
	slot  uint32
}

func (d virtioDevice) address(r virtioRegister) *uint32 {
	return register(virtioBase + d.slot*virtioStride + uint32(r))
}

func (d virtioDevice) read(r virtioRegister) uint32 { return bare.ReadRegister(d.address(r)) }

func (d virtioDevice) write(r virtioRegister, value uint32) { bare.WriteRegister(d.address(r), value) }

func (d virtioDevice) writePair(r virtioRegister, value uint64) {
	d.write(r, uint32(value))
	d.write(r+highHalf, uint32(value>>32))
}

// id returns the kind of device in the slot: section 4.2.3.1.
func (d virtioDevice) id() uint32 {
	const magic, currentVersion = 0x74726976, 2 // the magic number spells "virt"
	if d.read(magicValue) != magic || d.read(version) != currentVersion {
		return noDevice
	}
	return d.read(deviceID)
}

func (d virtioDevice) addStatus(bits uint32) { d.write(status, d.read(status)|bits) }

// negotiate resets the device, and agrees on features with it: section 3.1.1. The device must
// offer the required ones. The driver then sets up its queues, and adds statusDriverOK.
func (d virtioDevice) negotiate(required, optional uint64) error {
	const version1 = 1 << 32 // the device is not a legacy one
	required |= version1

	d.write(status, 0)
	for d.read(status) != 0 { // the reset is complete when the status reads 0
	}
	d.addStatus(statusAcknowledge)
	d.addStatus(statusDriver)

	var offered uint64
	for half := range uint32(2) {
		d.write(deviceFeaturesSelect, half)
		offered |= uint64(d.read(deviceFeatures)) << (32 * half)
	}
	if missing := required &^ offered; missing != 0 {
		return d.fail(fmt.Errorf("it lacks the features %#x", missing))
	}
	accepted := required | offered&optional
	for half := range uint32(2) {
		d.write(driverFeaturesSelect, half)
		d.write(driverFeatures, uint32(accepted>>(32*half)))
	}
	d.addStatus(statusFeaturesOK)
	if d.read(status)&statusFeaturesOK == 0 {
		return d.fail(errors.New("it refuses features that it offered"))
	}
	return nil
}

// fail tells the device that the driver has given up, and returns the error to report.
func (d virtioDevice) fail(why error) error {
	d.addStatus(statusFailed)
	return fmt.Errorf("the virtio device in slot %d cannot be used: %w", d.slot, why)
}

// readConfig returns a 64-bit field of the device's configuration. That takes two reads,
// so it tries again if the configuration changed between them: section 2.5.1.
func (d virtioDevice) readConfig(offset virtioRegister) uint64 {
	for {
		generation := d.read(configGeneration)
		low := d.read(configSpace + offset)
		high := d.read(configSpace + offset + highHalf)
		if d.read(configGeneration) == generation {
			return uint64(high)<<32 | uint64(low)
		}
	}
}

// acknowledge lowers the device's interrupt line, so that it can be raised again: section 4.2.3.4.
// The caller looks at the device's queues afterwards, or it could miss a request that has just finished.
func (d virtioDevice) acknowledge() {
	const definedBits = 0b11
	if causes := d.read(interruptStatus) & definedBits; causes != 0 {
		d.write(interruptAcknowledge, causes)
	}
}
