package launch

import (
	"io"

	"tidemark/abi"
	"tidemark/abi/wire"
)

// This is the half of a link that sends to the kernel.

// send ignores a failure, which means that QEMU has gone, as serve will find.
func (l *link) send(kind wire.Kind, body []byte) {
	header := wire.AppendHeader(nil, kind, len(body))
	_, _ = l.conn.Write(append(header, body...))
}

// feedInput reads only when the kernel asks, so that input which the program does not want stays unread.
func (l *link) feedInput() {
	buf := make([]byte, wire.MaxInput)
	least := 1
	if l.config.Seed != 0 && !l.config.isTyped() {
		least = len(buf) // or the sizes of the program's reads would depend on when the bytes came
	}
	for {
		select {
		case <-l.over:
			return
		case <-l.wanted:
		}
		n := 0
		if l.config.Stdin != nil {
			n, _ = io.ReadAtLeast(l.config.Stdin, buf, least) // to the guest, any error is the end of the input
		}
		l.send(wire.Input, buf[:n])
	}
}

func (l *link) feedSizes(sizes <-chan Size) {
	for {
		select {
		case <-l.over:
			return
		case next, open := <-sizes:
			if !open {
				return
			}
			window := abi.Winsize{Rows: uint16(next.Rows), Columns: uint16(next.Columns)}
			l.send(wire.Resize, abi.Bytes(&window))
		}
	}
}
