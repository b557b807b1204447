package debugger

import (
	"encoding/binary"
	"fmt"
	"slices"

	"tidemark/boot"
)

// registers are the answer to a g packet, in the order of QEMU's gdb-xml/i386-64bit.xml.
type registers []byte

const wordSize = 8

// Where each register starts.
const (
	regAX     = 0 * wordSize
	regBX     = 1 * wordSize
	regDX     = 3 * wordSize
	regDI     = 5 * wordSize
	regSP     = 7 * wordSize
	regR14    = 14 * wordSize
	regIP     = 16 * wordSize
	regFlags  = 136 // this and the selectors take four bytes each
	regCS     = 140
	regSS     = 144
	regFSBase = 164
	regCR3    = 204
	regXMM    = 348

	xmmSize       = 16 * 16
	registersSize = regXMM + xmmSize
)

// wordRegisters are those that come first, by their names in abi.Regs.
var wordRegisters = []string{
	"AX", "BX", "CX", "DX", "SI", "DI", "BP", "SP", "R8", "R9", "R10", "R11", "R12", "R13", "R14", "R15", "IP",
}

func (r registers) get(at int) uint64      { return binary.LittleEndian.Uint64(r[at:]) }
func (r registers) set(at int, v uint64)   { binary.LittleEndian.PutUint64(r[at:], v) }
func (r registers) set32(at int, v uint64) { binary.LittleEndian.PutUint32(r[at:], uint32(v)) }
func (r registers) hex() string            { return fmt.Sprintf("%x", []byte(r)) }

// inProgram reports whether the CPU is in user mode.
func (r registers) inProgram() bool { return binary.LittleEndian.Uint32(r[regCS:]) == boot.UserCS }

// savedIn returns r as it was when thread last left user mode.
func (r registers) savedIn(thread value) registers {
	saved := slices.Clone(r)
	context := thread.field("Context")
	for i, name := range wordRegisters {
		saved.set(i*wordSize, context.field("Regs", name).number())
	}
	saved.set32(regFlags, context.field("Regs", "Flags").number())
	saved.set32(regCS, boot.UserCS)
	saved.set32(regSS, boot.UserSS)
	saved.set(regFSBase, context.field("FSBase").number())
	saved.set(regCR3, thread.field("Process", "AddressSpace", "tables", "root").number()&frameBits)
	copy(saved[regXMM:], context.field("FP", "XMM").bytes())
	return saved
}
