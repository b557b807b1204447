// Package wire defines the protocol between the launcher (the tidemark command on the host) and the kernel: messages on a virtio
// serial port, and archives on the boot disks. The launcher and the kernel always come from the same build, so these formats do
// not have to stay compatible between versions.
package wire

import (
	"encoding/binary"
	"path"
)

// A Kind says what a message is.
type Kind uint8

// From the kernel.
const (
	Hello     Kind = iota // the kernel has booted
	Stdout                // bytes
	Stderr                // bytes
	WantInput             // asks the launcher to send one Input when input is available
	Notice                // a line for the user about what happened to a program
	Trace                 // Records
	Refused               // the program cannot start: an exit status in one byte, then the reason
	Exit                  // the last message: the program's exit status in one byte

	// Before Exit, the kernel sends each path of Manifest.Get in turn: a Got for the path and for every file under it, and then
	// GotAll.
	Got     // a Manifest of one File, whose Path is relative to the requested path ("." for that path itself)
	GotData // the next bytes of the regular file in the last Got
	GotAll  // empty if everything was sent, and otherwise the reason for the failure

	Strace     // a Call
	Answer     // a Reply
	Struck     // one of the requested Faults has just been injected
	SwapFailed // a write to the swap disk failed, and the failure was not injected. It is sent only once
	Heartbeat  // sent during a run that has a budget, to show that the kernel is not stuck
	Spent      // the budget has run out; the text says what was running. The kernel then acts as for Stop
)

// From the launcher.
const (
	Input  Kind = 32 + iota // up to MaxInput bytes; an empty message means the end of input
	Resize                  // the terminal's abi.Winsize
	Ask                     // a Request, of up to MaxRequest bytes
	Stop                    // kill every process, send the paths of Manifest.Get, and power off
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

// WorkDir is the first program's working directory. It holds the files that were sent with the program.
const WorkDir = "/job"

// FromWorkDir converts a path from the launcher to an absolute path.
func FromWorkDir(name string) string {
	if path.IsAbs(name) {
		return name
	}
	return WorkDir + "/" + name
}

// The virtio slots to which the launcher attaches devices.
const (
	LinkSlot = iota
	SystemSlot
	JobSlot
	SwapSlot
	HostSlot // an optional disk. Its files are added last, and only under names that no other disk has used
	DiskSlot // an optional disk with an ext3 file system, which is mounted at DiskDir
)

// DiskDir is where the disk in DiskSlot is mounted.
const DiskDir = "/disk"
