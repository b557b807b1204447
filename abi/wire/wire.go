// Package wire is what the launcher and the kernel say to each other: messages
// on a virtio serial port, and archives on the boot disks. The two always come
// from one build, so none of this is a stored format.
package wire

import (
	"encoding/binary"
	"path"
)

// A Kind says what a message is.
type Kind uint8

// From the kernel.
const (
	Hello     Kind = iota // the kernel is up
	Stdout                // bytes
	Stderr                // bytes
	WantInput             // send one Input, when there is some
	Notice                // a line about a program's fate, for a person to read
	Trace                 // Records
	Refused               // the program cannot start: an exit status in one byte, then why
	Exit                  // the last message: the program's exit status in one byte

	// Before Exit, each path of Manifest.Get comes back in turn: a Got for it and for everything in it, and then GotAll.
	Got     // a Manifest of one File, whose Path is "." for the one asked for, and otherwise starts from there
	GotData // the next bytes of the regular file in the last Got
	GotAll  // no bytes if all of it was sent, and otherwise why not

	Strace     // a Call
	Answer     // a Reply
	Struck     // one of the Faults has just struck
	SwapFailed // the swap disk has really refused a write. It is sent once
	Heartbeat  // under a budget, the kernel is not stuck
	Spent      // the budget has run out, and this was going on, in words. The kernel then acts as for Stop
)

// From the launcher.
const (
	Input  Kind = 32 + iota // up to MaxInput bytes; none means the end
	Resize                  // the terminal's abi.Winsize
	Ask                     // a Request, of up to MaxRequest bytes
	Stop                    // kill every process, send the paths of Manifest.Get, and switch off
)

// Sizes.
const (
	HeaderSize = 4
	MaxInput   = 32 << 10
	MaxRequest = 60 << 10
)

// AppendHeader appends the header of a message whose body has n bytes: one byte of kind, and three of length.
func AppendHeader(b []byte, kind Kind, n int) []byte {
	return binary.LittleEndian.AppendUint32(b, uint32(kind)|uint32(n)<<8)
}

// ParseHeader undoes AppendHeader.
func ParseHeader(b []byte) (kind Kind, n int) {
	return Kind(b[0]), int(binary.LittleEndian.Uint32(b) >> 8)
}

// WorkDir is where the program starts, with the files that came with it.
const WorkDir = "/job"

// FromWorkDir makes absolute a path that the launcher gave.
func FromWorkDir(name string) string {
	if path.IsAbs(name) {
		return name
	}
	return WorkDir + "/" + name
}

// The virtio slots that the launcher plugs things into.
const (
	LinkSlot = iota
	SystemSlot
	JobSlot
	SwapSlot
	HostSlot // if there is a disk here, its files are added last, wherever no other has the name
)
