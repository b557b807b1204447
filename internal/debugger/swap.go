package debugger

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"

	"tidemark/abi/wire"
)

// A swapDisk reads the machine's swap. That file has no name, so we have QEMU offer
// it, read-only, on a socket in our own directory. The protocol is NBD: see package nbd.
type swapDisk struct {
	socket string
	conn   net.Conn // nil until a page is needed
}

// From the NBD protocol.
const (
	nbdGreetingSize = 18
	nbdClientFlags  = 1<<0 | 1<<1 // the fixed new style, and no padding
	nbdOptionMagic  = 0x49484156454f5054
	nbdChooseExport = 1
	nbdExportSize   = 10 // of the answer to that
	nbdRequestMagic = 0x25609513
)

type nbdHello struct {
	Flags      uint32
	Magic      uint64
	Option     uint32
	NameLength uint32
}

// An nbdRequest whose Command is 0 is a read.
type nbdRequest struct {
	Magic          uint32
	Flags, Command uint16
	Cookie, Offset uint64
	Length         uint32
}

type nbdReply struct {
	Magic, Error uint32
	Cookie       uint64
}

func (d *swapDisk) read(qemu *stub, offset, size uint64) ([]byte, error) {
	if d.conn == nil {
		if err := d.open(qemu); err != nil {
			return nil, err
		}
	}
	request := nbdRequest{Magic: nbdRequestMagic, Offset: offset, Length: uint32(size)}
	if err := binary.Write(d.conn, binary.BigEndian, request); err != nil {
		return nil, err
	}
	var reply nbdReply
	if err := binary.Read(d.conn, binary.BigEndian, &reply); err != nil {
		return nil, err
	}
	if reply.Error != 0 {
		return nil, errors.New("the disk failed")
	}
	data := make([]byte, size)
	if _, err := io.ReadFull(d.conn, data); err != nil {
		return nil, err
	}
	return data, nil
}

func (d *swapDisk) open(qemu *stub) error {
	name := fmt.Sprintf("disk%d", wire.SwapSlot) // as package launch calls it
	complaints := qemu.monitor(fmt.Sprintf("nbd_server_start %q", "unix:"+d.socket))
	complaints += qemu.monitor("nbd_server_add " + name)
	conn, err := net.Dial("unix", d.socket)
	if err != nil {
		return fmt.Errorf("%w (QEMU says %q)", err, strings.TrimSpace(complaints))
	}
	if err := chooseExport(conn, name); err != nil {
		conn.Close()
		return err
	}
	d.conn = conn
	return nil
}

func chooseExport(conn net.Conn, name string) error {
	if _, err := io.CopyN(io.Discard, conn, nbdGreetingSize); err != nil {
		return err
	}
	hello := nbdHello{Flags: nbdClientFlags, Magic: nbdOptionMagic, Option: nbdChooseExport, NameLength: uint32(len(name))}
	if err := binary.Write(conn, binary.BigEndian, hello); err != nil {
		return err
	}
	if _, err := io.WriteString(conn, name); err != nil {
		return err
	}
	_, err := io.CopyN(io.Discard, conn, nbdExportSize)
	return err
}

func (d *swapDisk) close() {
	if d.conn != nil {
		d.conn.Close()
	}
}
