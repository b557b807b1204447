// Package trace reads the files that `tidemark run --trace` writes: JSON Lines,
// with a Header on the first line and an Event on each of the others.
// docs/trace.md describes the format.
package trace

import (
	"fmt"
	"strconv"
)

// The values of Header.Format and Header.Version. Every later release can read this version.
const (
	Format  = "tidemark-trace"
	Version = 1
)

// A Header describes the machine. Frames (RAM), Slots (swap) and CommitLimit are counted in pages.
type Header struct {
	Format      string `json:"format"`
	Version     int    `json:"version"`
	Frames      int64  `json:"frames"`
	Slots       int64  `json:"slots"`
	CommitLimit int64  `json:"commit_limit"`
	CPUs        int    `json:"cpus,omitempty"` // the number of CPUs, if there is more than one
}

// An Event is one thing that happened. Fields that do not apply to its Kind are zero.
type Event struct {
	// Kind is "call", "fault", "bad-fault", "evict", "second-chance", "shootdown", "fork", "exec", "exit", "note",
	// "wait", "wake", "disk-write", "disk-flush", "commit" or, on the last line, "end".
	Kind  string `json:"event"`
	PID   int    `json:"pid,omitempty"`   // the process that was running
	CPU   int    `json:"cpu,omitempty"`   // the CPU that it was running on
	Space int    `json:"space,omitempty"` // the address space concerned; numbers are reused

	Call   string `json:"call,omitempty"`
	Args   []Hex  `json:"args,omitempty"`
	Result Hex    `json:"result,omitempty"`
	Errno  string `json:"errno,omitempty"`  // such as "ENOMEM"; for brk, what the dialect's libc reports
	Cause  string `json:"cause,omitempty"`  // why brk refused, such as "data-limit"
	Reason string `json:"reason,omitempty"` // explains a refusal, a page fault that raised a signal, or a wait

	Addr   Hex    `json:"addr,omitempty"`
	Access string `json:"access,omitempty"` // "read", "write" or "execute"
	Served string `json:"served,omitempty"` // how a page fault was handled, such as "zero-filled" or "copied"
	Frame  int64  `json:"frame,omitempty"`
	Slot   *int64 `json:"slot,omitempty"` // an evicted page's swap slot; nil if it was not written to swap

	Stopped []int `json:"stopped,omitempty"` // the CPUs that a TLB shootdown interrupted

	Child      int    `json:"child,omitempty"`
	ChildSpace int    `json:"child_space,omitempty"`
	Path       string `json:"path,omitempty"`
	Status     int    `json:"status,omitempty"` // as a shell shows it
	Text       string `json:"text,omitempty"`   // the text of a note that a program wrote

	Thread int `json:"thread,omitempty"` // the thread that waits for a disk, or has been woken

	Offset int64 `json:"offset,omitempty"` // where on the mounted disk a write starts, in bytes
	Size   int   `json:"size,omitempty"`   // of that write, in bytes
	Blocks int   `json:"blocks,omitempty"` // in a transaction that the journal has committed

	Committed int64    `json:"committed"`         // pages committed after the event
	Swapped   int64    `json:"swapped"`           // swap slots in use after the event
	Changes   []Change `json:"changes,omitempty"` // since the previous event
}

// A Change is one edit to the state of memory. Replaying them all rebuilds that state.
type Change struct {
	// Op is "frame", "entry", "region", "unmap", "heap", "gone", "chance", "hand", "quota" or "place".
	Op    string `json:"op"`
	Space int    `json:"space,omitempty"`
	Addr  Hex    `json:"addr,omitempty"`
	End   Hex    `json:"end,omitempty"`

	Frame int64  `json:"frame,omitempty"`
	Use   string `json:"use,omitempty"`   // "free", "table", "private" or "object"
	Level int    `json:"level,omitempty"` // a page table's level; 4 is the top
	Entry Hex    `json:"entry,omitempty"` // the page-table entry for Addr

	Perm   string `json:"perm,omitempty"`
	Name   string `json:"name,omitempty"`
	Shared bool   `json:"shared,omitempty"`

	Limit Hex `json:"limit,omitempty"` // the highest break that is allowed, if there is a data limit

	Count    int  `json:"count,omitempty"` // how many frames a heap's quota allows
	Index    int  `json:"index,omitempty"` // a position in the quota, or the position of its clock hand
	Accessed bool `json:"accessed,omitempty"`
}

// Hex is a 64-bit number, written as a string such as "0x1000" because many JSON parsers lose the low bits of large numbers.
type Hex uint64

func (h Hex) String() string { return "0x" + strconv.FormatUint(uint64(h), 16) }

// MarshalText implements encoding.TextMarshaler.
func (h Hex) MarshalText() ([]byte, error) { return []byte(h.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (h *Hex) UnmarshalText(text []byte) error {
	n, err := strconv.ParseUint(string(text), 0, 64)
	if err != nil {
		return fmt.Errorf("%q is not an address", text)
	}
	*h = Hex(n)
	return nil
}
