package debugger

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"strings"
)

// The remote protocol, from the appendix of that name in gdb's manual. A packet is
// $TEXT#CHECKSUM, and its receiver answers +. The only other thing sent is Ctrl-C.

const (
	interrupt   = "\x03"
	done        = "OK"
	refused     = "E01"
	unsupported = ""
)

// A peer is the other end of a connection: gdb, or QEMU's stub.
type peer struct {
	conn       net.Conn
	packets    chan string   // closed when the connection is
	interrupts chan struct{} // holds a Ctrl-C until it is taken
}

func newPeer(conn net.Conn) *peer {
	p := &peer{conn: conn, packets: make(chan string), interrupts: make(chan struct{}, 1)}
	go p.listen()
	return p
}

func (p *peer) listen() {
	defer close(p.packets)
	input := bufio.NewReader(p.conn)
	for {
		first, err := input.ReadByte()
		if err != nil {
			return
		}
		switch first {
		case interrupt[0]:
			select {
			case p.interrupts <- struct{}{}:
			default: // one is waiting already
			}
		case '$':
			text, err := readPacket(input)
			if err != nil {
				return
			}
			select {
			case <-p.interrupts: // it came too late for the last request, and is not meant for this one
			default:
			}
			p.write("+")
			p.packets <- text
		}
	}
}

// readPacket reads what follows a $. It ignores the checksum, since TCP is reliable.
func readPacket(input *bufio.Reader) (string, error) {
	const checksumSize = 2
	text, err := input.ReadString('#')
	if err != nil {
		return "", err
	}
	_, err = input.Discard(checksumSize)
	return text[:len(text)-1], err
}

func (p *peer) send(text string) {
	var checksum byte
	for _, b := range []byte(text) {
		checksum += b
	}
	p.write(fmt.Sprintf("$%s#%02x", text, checksum))
}

// write has no error to return: a broken connection shows when packets closes.
func (p *peer) write(text string) { _, _ = io.WriteString(p.conn, text) }

func (p *peer) close() {
	p.conn.Close()
	for range p.packets { // so that listen can end
	}
}

// escape encodes the characters that are special in a packet.
func escape(text string) string {
	const mark, flipped = '}', 0x20
	var escaped []byte
	for _, b := range []byte(text) {
		if strings.IndexByte("$#*}", b) >= 0 {
			escaped = append(escaped, mark, b^flipped)
		} else {
			escaped = append(escaped, b)
		}
	}
	return string(escaped)
}
