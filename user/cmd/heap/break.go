//go:build linux

package main

import (
	"errors"
	"fmt"
	"strings"
	"syscall"

	"tidemark/abi"
	"tidemark/user/libc"
	"tidemark/user/size"
)

// The commands that move the break, or change its limit or dialect.

var errNeedsArgument = errors.New("give a size or an address, as in `sbrk 1M` or `brk start+4K`")

func (p *process) currentBreak() uintptr {
	if p.isFirst() {
		now, _ := libc.Sbrk(0) // a query cannot fail
		return now
	}
	return p.knownBreak
}

func (p *process) sbrk(arg string) error {
	if arg == "" {
		return errNeedsArgument
	}
	incr, err := size.Parse(arg, 1)
	if err != nil {
		return err
	}
	old := p.currentBreak()
	shim := func() { _, _ = libc.Sbrk(int(incr)) }
	printCall("sbrk", fmt.Sprintf("%#x", old), p.moveBreak(uintptr(max(int64(old)+incr, 1)), shim))
	return nil
}

func (p *process) brk(arg string) error {
	if arg == "" {
		return errNeedsArgument
	}
	addr, err := p.parseAddress(arg)
	if err != nil {
		return err
	}
	printCall("brk", "0", p.moveBreak(addr, func() { _, _ = libc.Brk(addr) }))
	return nil
}

// moveBreak moves p's break to addr, and returns the refusal, or nil. The first process calls shim. A child cannot run the libc
// shim (see child.go), so it makes the same system calls directly.
func (p *process) moveBreak(addr uintptr, shim func()) *libc.Error {
	if p.isFirst() {
		before := libc.LastRefusal()
		shim()
		if why := libc.LastRefusal(); why != before {
			return why
		}
		return nil
	}
	p.knownBreak, _ = p.call(syscall.SYS_BRK, addr, 0, 0)
	if p.knownBreak == addr {
		return nil
	}
	why := abi.Refusal{Cause: abi.Unknown, Errno: uint32(syscall.ENOMEM), Asked: uint64(addr), Allowed: uint64(p.knownBreak)}
	if _, err := p.call(syscall.SYS_PRCTL, abi.PR_TIDEMARK, abi.BrkWhy, dataAddr()); err == nil {
		copy(abi.Bytes(&why), message.data[:])
	}
	if why.Cause == abi.Granted { // not a refusal: the dialect rounded the address
		return nil
	}
	return &libc.Error{Errno: syscall.Errno(why.Errno), Cause: why.Cause, Asked: why.Asked, Allowed: why.Allowed}
}

// parseAddress takes "0x600000", "start" or "start+4k".
func (p *process) parseAddress(text string) (uintptr, error) {
	offset, fromStart := strings.CutPrefix(strings.ReplaceAll(text, " ", ""), "start")
	if !fromStart {
		addr, err := size.Parse(text, 1)
		return uintptr(addr), err
	}
	if offset == "" {
		return p.start, nil
	}
	n, err := size.Parse(offset, 1)
	return p.start + uintptr(n), err
}

// printCall prints the result of a call. A refusal with no errno is one that the dialect reports as success.
func printCall(call, result string, why *libc.Error) {
	switch {
	case why == nil:
		fmt.Printf("%s returned %s\n", call, result)
	case why.Errno == 0:
		fmt.Printf("%s returned %s, though the kernel refused: %v\n", call, result, why)
	default:
		fmt.Printf("%s returned -1, %v\n", call, why)
	}
}

func (p *process) limit(arg string) error {
	var l abi.Rlimit
	if _, err := p.call(syscall.SYS_GETRLIMIT, syscall.RLIMIT_DATA, dataAddr(), 0); err != nil {
		return err
	}
	copy(abi.Bytes(&l), message.data[:])
	if arg != "" {
		soft, err := parseLimit(arg, l.Hard)
		if err != nil {
			return err
		}
		l.Soft = soft
		copy(message.data[:], abi.Bytes(&l))
		if _, err := p.call(syscall.SYS_SETRLIMIT, syscall.RLIMIT_DATA, dataAddr(), 0); err != nil {
			return err
		}
	}

	if l.Soft == abi.RLIM_INFINITY {
		fmt.Println("there is no data limit")
		return nil
	}
	ceiling, err := p.call(syscall.SYS_PRCTL, abi.PR_TIDEMARK, abi.BrkCeiling, 0)
	if err != nil { // this is Linux
		ceiling = libc.MaxBreak()
	}
	fmt.Printf("the data limit is %s, so the break can reach %#x\n", size.Format(int64(l.Soft)), ceiling)
	return nil
}

func parseLimit(text string, hard uint64) (uint64, error) {
	if text == "none" || text == "unlimited" {
		return hard, nil
	}
	n, err := size.Parse(text, 1)
	if err != nil {
		return 0, err
	}
	if n < 0 || uint64(n) > hard {
		return 0, errors.New("the limit cannot be negative, or above the hard limit")
	}
	return uint64(n), nil
}

func (p *process) dialect(name string) error {
	if !p.isFirst() {
		return errors.New("only the first process can use `dialect`: a child keeps the dialect that it inherited at fork")
	}
	if name != "" {
		if err := libc.SetDialect(name); err != nil {
			return err
		}
		// The start of the heap depends on the dialect. Request an address that is too low, because the refusal reports the
		// start.
		_, _ = libc.Brk(1)
		if why := libc.LastRefusal(); why.Cause == libc.BelowStart {
			p.start = uintptr(why.Allowed)
		}
	}
	fmt.Println("the dialect is", libc.Dialect())
	return nil
}
