package wire

import (
	"encoding/binary"

	"tidemark/abi"
)

// A Call is a system call that has returned, for --strace. The launcher puts it into words.
type Call struct {
	Thread, Number uint64
	Served         bool     // the kernel has such a call
	Kinds          []string // of its arguments, from the kernel's table
	Args           [6]uint64
	Strings        []string // for each argument, a '"' and its text if it is a path that could be read, and otherwise ""
	Result         uint64
	Refusal        abi.Refusal // of a brk
}

// Encode returns c's bytes.
func (c Call) Encode() []byte {
	var served uint64
	if c.Served {
		served = 1
	}
	var b []byte
	for _, number := range [...]uint64{c.Thread, c.Number, served, c.Result, uint64(c.Refusal.Cause), c.Refusal.Asked, c.Refusal.Allowed} {
		b = binary.AppendUvarint(b, number)
	}
	for _, arg := range c.Args {
		b = binary.AppendUvarint(b, arg)
	}
	b = appendStrings(b, c.Kinds)
	return appendStrings(b, c.Strings)
}

// DecodeCall undoes Encode.
func DecodeCall(b []byte) (c Call, err error) {
	d := decoder{rest: b}
	c.Thread = d.number()
	c.Number = d.number()
	c.Served = d.number() != 0
	c.Result = d.number()
	c.Refusal.Cause = abi.Cause(d.number())
	c.Refusal.Asked = d.number()
	c.Refusal.Allowed = d.number()
	for i := range c.Args {
		c.Args[i] = d.number()
	}
	c.Kinds = d.strings()
	c.Strings = d.strings()
	if len(c.Kinds) > len(c.Args) || len(c.Strings) != len(c.Kinds) {
		return c, errDamaged
	}
	return c, d.err
}
