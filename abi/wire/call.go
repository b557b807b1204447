package wire

import (
	"encoding/binary"

	"tidemark/abi"
)

// A Call describes a completed system call, for --strace. The launcher formats it as text.
type Call struct {
	Thread, Number uint64
	Served         bool     // the kernel implements this system call
	Kinds          []string // the kinds of its arguments, from the kernel's system call table
	Args           [6]uint64
	Strings        []string // for each argument: '"' followed by the text if it is a readable path, and otherwise ""
	Result         uint64
	Refusal        abi.Refusal // the outcome, if the system call is brk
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
