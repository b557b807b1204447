//go:build tidemark

package dev

import (
	"errors"
	"fmt"

	"github.com/usbarmory/tamago/kvm/virtio"

	"tidemark/abi/wire"
	"tidemark/boot/bare"
)

// A Link carries messages to and from the launcher, over port 1 of a virtio
// console (virtio 1.2, section 5.3). Port 0 would need no set-up, but QEMU drops
// its output when the reader is slow.
type Link struct {
	Receive func(wire.Kind, []byte) // called for each message that arrives

	in, out         *queue
	events          *queue // its request finishes when the launcher has gone
	inBuf, outBuf   *linkBuffer
	inAddr, outAddr uint64
	received        int // bytes in inBuf
}

type linkBuffer [wire.HeaderSize + 64<<10]byte

const (
	multiport                        = 1 << 1
	eventQueue, controlQueue         = 2, 3
	inQueue, outQueue                = 4, 5
	deviceReady, portReady, portOpen = 0, 3, 6
)

func newLink(b *Board, device *virtio.MMIO) (*Link, error) {
	if err := device.Init(version1); err != nil {
		return nil, fmt.Errorf("serial port: %w", err)
	}
	// TamaGo will not ask for a device's own features, so go through that step again.
	const found = 1<<virtio.Acknowledge | 1<<virtio.Driver
	status := register(device.Base + virtio.Status)
	*status = 0
	device.Status()
	*status = found
	device.SetDriverFeatures(version1 | multiport)
	*status = found | 1<<virtio.FeaturesOk
	if device.Status()&(1<<virtio.FeaturesOk) == 0 {
		return nil, errors.New("serial port: the device has only one port")
	}

	l := &Link{in: newQueue(b, device, inQueue), out: newQueue(b, device, outQueue)}
	l.inAddr = reserve(&l.inBuf)
	l.outAddr = reserve(&l.outBuf)
	control := newQueue(b, device, controlQueue)
	l.events = newQueue(b, device, eventQueue)
	device.SetReady()

	l.announce(control, deviceReady)
	l.watchLauncher()
	l.announce(control, portReady)
	if l.events.served() == 0 {
		return nil, errors.New("the launcher has gone")
	}
	l.announce(control, portOpen)
	l.in.acknowledge()
	l.in.offered.flags = 0
	l.listen()
	return l, nil
}

func (l *Link) announce(control *queue, event byte) {
	const port, yes = 1, 1
	control.add(l.outAddr, copy(l.outBuf[:], []byte{port, 0, 0, 0, event, 0, yes, 0}), 0)
	control.run()
}

// watchLauncher makes room for the two events that the device has left to tell: that the far
// end is open, which answers portReady, and that it has closed. Any that finds no room is lost.
func (l *Link) watchLauncher() {
	for range 2 {
		var event *[8]byte
		l.events.add(reserve(&event), len(event), deviceWrites)
	}
	l.events.offered.flags = 0
	l.events.submitApart()
}

// stopIfAlone switches the machine off if the launcher has gone, since nobody else would.
func (l *Link) stopIfAlone() {
	if l.events.finished() {
		bare.PowerOff()
	}
}

// hasNews reports whether poll has anything to do.
func (l *Link) hasNews() bool { return l.in.finished() || l.events.finished() }

// Send sends a message, in several if it is long. If the launcher is behind, the whole machine waits.
func (l *Link) Send(kind wire.Kind, body []byte) {
	for {
		n := copy(l.outBuf[wire.HeaderSize:], body)
		wire.AppendHeader(l.outBuf[:0], kind, n)
		l.out.add(l.outAddr, wire.HeaderSize+n, 0)
		l.out.run()
		body = body[n:]
		if len(body) == 0 {
			return
		}
	}
}

func (l *Link) listen() {
	l.in.add(l.inAddr+uint64(l.received), len(l.inBuf)-l.received, deviceWrites)
	l.in.submit()
}

// poll passes on the whole messages that have arrived, and keeps the start of any other.
func (l *Link) poll() {
	l.stopIfAlone()
	for l.in.finished() {
		rest := l.inBuf[:l.received+l.in.written()]
		for len(rest) >= wire.HeaderSize {
			kind, n := wire.ParseHeader(rest)
			if len(rest) < wire.HeaderSize+n {
				break
			}
			l.Receive(kind, rest[wire.HeaderSize:][:n])
			rest = rest[wire.HeaderSize+n:]
		}
		l.received = copy(l.inBuf[:], rest)
		l.in.acknowledge()
		l.listen()
	}
}
