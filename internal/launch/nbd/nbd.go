// Package nbd serves a disk in the Network Block Device protocol,
// which lets a program provide the contents of one of QEMU's drives.
//
// It implements the minimum that QEMU needs: the "fixed newstyle" handshake, one
// export, and simple replies. All numbers are big-endian.
package nbd

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
)

// The transmission phase.
const (
	requestMagic = 0x25609513
	replyMagic   = 0x67446698

	commandRead       = 0
	commandWrite      = 1
	commandDisconnect = 2
	commandFlush      = 3

	errnoNone    = 0
	errnoRefused = 1  // EPERM
	errnoIO      = 5  // EIO
	errnoInvalid = 22 // EINVAL

	// maxRead is the most that a client may ask for at once, unless it has agreed otherwise.
	maxRead = 32 << 20
)

type request struct {
	Magic   uint32
	Flags   uint16
	Command uint16
	Cookie  uint64 // for the client to match the reply by
	Offset  uint64
	Length  uint32
}

type reply struct {
	Magic  uint32
	Errno  uint32
	Cookie uint64
}

var errProtocol = errors.New("the client does not speak NBD")

// A Writable is a disk that the client may change. Any other disk is read-only.
type Writable interface {
	io.WriterAt
	Flush() error
}

// Serve answers one client until it leaves. A read that fails is an error for the client, and not the end.
func Serve(conn io.ReadWriter, disk io.ReaderAt, size uint64) error {
	_, isWritable := disk.(Writable)
	if err := handshake(conn, size, isWritable); err != nil {
		return err
	}
	for {
		var r request
		if err := binary.Read(conn, binary.BigEndian, &r); err != nil {
			return err
		}
		if r.Magic != requestMagic {
			return errProtocol
		}
		if r.Command == commandDisconnect {
			return nil
		}
		var written bytes.Buffer
		if r.Command == commandWrite { // its bytes follow
			if _, err := io.CopyN(&written, conn, int64(r.Length)); err != nil {
				return err
			}
		}
		data, errno := r.perform(disk, size, written.Bytes())
		if err := send(conn, reply{Magic: replyMagic, Errno: errno, Cookie: r.Cookie}, data); err != nil {
			return err
		}
	}
}

func (r request) perform(disk io.ReaderAt, size uint64, written []byte) (data []byte, errno uint32) {
	writable, isWritable := disk.(Writable)
	switch {
	case r.Command != commandRead && !(isWritable && (r.Command == commandWrite || r.Command == commandFlush)):
		return nil, errnoRefused
	case r.Length > maxRead || r.Offset > size || uint64(r.Length) > size-r.Offset:
		return nil, errnoInvalid
	case r.Command == commandFlush:
		return nil, errnoFor(writable.Flush())
	case r.Command == commandWrite:
		_, err := writable.WriteAt(written, int64(r.Offset))
		return nil, errnoFor(err)
	}
	data = make([]byte, r.Length)
	if n, _ := disk.ReadAt(data, int64(r.Offset)); n < len(data) {
		return nil, errnoIO
	}
	return data, errnoNone
}

func errnoFor(err error) uint32 {
	if err != nil {
		return errnoIO
	}
	return errnoNone
}

// send makes one write of a header and its data, so that the client wakes only once.
func send(conn io.Writer, header any, data []byte) error {
	message, err := binary.Append(nil, binary.BigEndian, header)
	if err != nil {
		return err
	}
	_, err = conn.Write(append(message, data...))
	return err
}

func skip(conn io.Reader, length uint32) error {
	_, err := io.CopyN(io.Discard, conn, int64(length))
	return err
}
