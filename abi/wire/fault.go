package wire

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A FaultKind is a kind of operation that fault injection can make fail.
type FaultKind string

// The kinds. docs/testing.md says which operations each kind counts.
const (
	MemoryRequest FaultKind = "memory"
	BrkRequest    FaultKind = "brk"
	SwapRead      FaultKind = "swap-read"
	SwapWrite     FaultKind = "swap-write"
	Power         FaultKind = "power" // the launcher injects this one
)

// Check returns an error if the kind is not one of those above.
func (k FaultKind) Check() error {
	if !slices.Contains([]FaultKind{MemoryRequest, BrkRequest, SwapRead, SwapWrite, Power}, k) {
		return fmt.Errorf("%q is not something that can fail: choose from memory, brk, swap-read, swap-write, power", string(k))
	}
	return nil
}

// A Fault is a request to inject a failure.
type Fault struct {
	Kind   FaultKind
	Nth    int  // which operation of that kind fails, counting from 1
	Onward bool // all later operations of that kind fail too
}

// String formats f as it appears on the launcher's and the kernel's command lines: "memory:3", or "memory:3+" with Onward.
func (f Fault) String() string {
	text := fmt.Sprintf("%s:%d", f.Kind, f.Nth)
	if f.Onward {
		text += "+"
	}
	return text
}

// ParseFault undoes String.
func ParseFault(text string) (Fault, error) {
	kind, place, _ := strings.Cut(text, ":")
	f := Fault{Kind: FaultKind(kind)}
	if err := f.Kind.Check(); err != nil {
		return f, err
	}
	place, f.Onward = strings.CutSuffix(place, "+")
	nth, err := strconv.ParseUint(place, 10, 31)
	if err != nil || nth == 0 {
		return f, fmt.Errorf("say which one fails, counting from 1: %[1]s:3 for the third, or %[1]s:3+ for all from there on", kind)
	}
	f.Nth = int(nth)
	return f, nil
}
