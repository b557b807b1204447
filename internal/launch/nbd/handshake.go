package nbd

import (
	"encoding/binary"
	"io"
)

const (
	serverMagic      = 0x4e42444d41474943 // "NBDMAGIC"
	optionMagic      = 0x49484156454f5054 // "IHAVEOPT"
	optionReplyMagic = 0x3e889045565a9

	fixedNewstyle    = 1 << 0 // of the greeting: an option that we do not know is refused, and the handshake continues
	optionExportName = 1
	unsupported      = 1<<31 | 1

	exportHasFlags = 1 << 0
	exportReadOnly = 1 << 1
	exportCanFlush = 1 << 2
)

type greeting struct {
	Magic       uint64
	OptionMagic uint64
	Flags       uint16
}

type option struct {
	Magic  uint64
	Kind   uint32
	Length uint32
}

type optionReply struct {
	Magic  uint64
	Kind   uint32
	Answer uint32
	Length uint32
}

type export struct {
	Size  uint64
	Flags uint16
	_     [124]byte
}

// handshake refuses every option until the client falls back on the oldest, which is to name an export. Any name will do.
func handshake(conn io.ReadWriter, size uint64, isWritable bool) error {
	var flags uint16 = exportHasFlags | exportReadOnly
	if isWritable {
		flags = exportHasFlags | exportCanFlush
	}
	if err := send(conn, greeting{Magic: serverMagic, OptionMagic: optionMagic, Flags: fixedNewstyle}, nil); err != nil {
		return err
	}
	var clientFlags uint32
	if err := binary.Read(conn, binary.BigEndian, &clientFlags); err != nil {
		return err
	}
	for {
		var o option
		if err := binary.Read(conn, binary.BigEndian, &o); err != nil {
			return err
		}
		if o.Magic != optionMagic {
			return errProtocol
		}
		if err := skip(conn, o.Length); err != nil {
			return err
		}
		if o.Kind == optionExportName {
			return send(conn, export{Size: size, Flags: flags}, nil)
		}
		if err := send(conn, optionReply{Magic: optionReplyMagic, Kind: o.Kind, Answer: unsupported}, nil); err != nil {
			return err
		}
	}
}
