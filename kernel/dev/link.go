//go:build tidemark

package dev

import (
	"errors"
	"unsafe"

	"tidemark/abi/wire"
	"tidemark/boot/bare"
)

// A Link carries messages to and from the launcher, over port 1 of a virtio
// console (virtio 1.2, section 5.3). Port 0 would need no set-up, but QEMU drops
// its output when the reader is slow.
type Link struct {
	Receive func(wire.Kind, []byte) // called for each message that arrives

	in, out         *queue
	inBuf, outBuf   []byte
	inAddr, outAddr uint64
	received        int // bytes in inBuf

	events     *queue // control messages from the device
	eventBufs  []controlMessage
	eventsAddr uint64
	added      bool // the device has said that our port exists
	open       bool // and that the launcher is at its other end
}

// A controlMessage is about one port: section 5.3.6.2.
type controlMessage struct {
	port         uint32
	event, value uint16
}

const (
	linkPort       = 1
	linkBufferSize = wire.HeaderSize + 64<<10
	controlSize    = int(unsafe.Sizeof(controlMessage{}))

	multiportFeature                            = 1 << 1
	eventQueue, controlQueue, inQueue, outQueue = 2, 3, 4, 5
	deviceReady, portAdded, portReady, portOpen = 0, 1, 3, 6
)

func newLink(device virtioDevice) (*Link, error) {
	if err := device.negotiate(multiportFeature, 0); err != nil {
		return nil, err
	}
	const mostEvents = 4 // the device drops an event that finds no buffer
	events, eventsErr := device.newQueue(eventQueue, mostEvents, 1)
	control, controlErr := device.newQueue(controlQueue, 1, 1)
	in, inErr := device.newQueue(inQueue, 1, 1)
	out, outErr := device.newQueue(outQueue, 1, 1)
	if err := errors.Join(eventsErr, controlErr, inErr, outErr); err != nil {
		return nil, err
	}
	device.addStatus(statusDriverOK)

	l := &Link{in: in, out: out, events: events}
	l.inBuf, l.inAddr = allocateDMA[byte](linkBufferSize)
	l.outBuf, l.outAddr = allocateDMA[byte](linkBufferSize)
	l.eventBufs, l.eventsAddr = allocateDMA[controlMessage](events.requests)
	for request := range events.requests {
		l.listenForEvent(request)
	}
	if err := l.openPort(control); err != nil {
		return nil, err
	}
	events.setInterrupts(true)
	in.setInterrupts(true)
	l.listen()
	return l, nil
}

// openPort goes through the handshake of section 5.3.5. QEMU answers each message before it reports that message as finished.
func (l *Link) openPort(control *queue) error {
	message, addr := allocateDMA[controlMessage](1)
	announce := func(event uint16) {
		const success = 1
		message[0] = controlMessage{port: linkPort, event: event, value: success}
		control.submit(0, buffer{addr: addr, length: controlSize})
		for !control.hasFinished() { // the CPU must not halt: the device's interrupt is not set up yet
		}
		control.collect()
		l.pollEvents()
	}
	announce(deviceReady)
	if !l.added {
		return errors.New("the virtio console has no port 1: boot this kernel with `tidemark run`")
	}
	announce(portReady)
	if !l.open {
		return errors.New("the launcher has gone")
	}
	announce(portOpen)
	return nil
}

func (l *Link) listenForEvent(request int) {
	l.events.submit(request, buffer{addr: l.eventsAddr + uint64(request*controlSize), length: controlSize, flags: deviceWrites})
}

// pollEvents handles the device's control messages. If the launcher has gone, it switches the machine off, since nobody else would.
func (l *Link) pollEvents() {
	for l.events.hasFinished() {
		l.events.device.acknowledge()
		request, _ := l.events.collect()
		message := l.eventBufs[request]
		l.listenForEvent(request)
		switch {
		case message.port != linkPort:
		case message.event == portAdded:
			l.added = true
		case message.event == portOpen && message.value != 0:
			l.open = true
		case message.event == portOpen:
			bare.PowerOff()
		}
	}
}

// hasMessages reports whether poll has anything to do.
func (l *Link) hasMessages() bool { return l.in.hasFinished() || l.events.hasFinished() }

// Send sends a message, in several if it is long. If the launcher is behind, the whole machine waits.
func (l *Link) Send(kind wire.Kind, body []byte) {
	for {
		n := copy(l.outBuf[wire.HeaderSize:], body)
		wire.AppendHeader(l.outBuf[:0], kind, n)
		l.out.run(buffer{addr: l.outAddr, length: wire.HeaderSize + n})
		body = body[n:]
		if len(body) == 0 {
			return
		}
	}
}

func (l *Link) listen() {
	l.in.submit(0, buffer{addr: l.inAddr + uint64(l.received), length: len(l.inBuf) - l.received, flags: deviceWrites})
}

// poll passes on the whole messages that have arrived, and keeps the start of any other.
func (l *Link) poll() {
	for l.hasMessages() {
		l.pollEvents()
		if l.in.hasFinished() {
			l.receive()
		}
	}
}

func (l *Link) receive() {
	_, written := l.in.collect()
	rest := l.inBuf[:l.received+written]
	for len(rest) >= wire.HeaderSize {
		kind, n := wire.ParseHeader(rest)
		if len(rest) < wire.HeaderSize+n {
			break
		}
		l.Receive(kind, rest[wire.HeaderSize:][:n])
		rest = rest[wire.HeaderSize+n:]
	}
	l.received = copy(l.inBuf, rest)
	l.in.device.acknowledge()
	l.listen()
}
