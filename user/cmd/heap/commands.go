//go:build linux

package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"strings"
	"syscall"

	"tidemark/abi"
	"tidemark/user/internal/lean"
	"tidemark/user/internal/procinfo"
	"tidemark/user/libc"
	"tidemark/user/size"
)

const helpText = `  sbrk SIZE       move the break by SIZE, as in 1M, 4096 or -8K
  brk ADDR        move it to ADDR, as in 0x600000, start or start+4K
  touch [SIZE]    write to every page of the heap, or of its first SIZE
  limit [SIZE]    show or set the data limit; "limit none" lifts it
  dialect [NAME]  show or set the dialect of brk
  map             show the address space
  help, quit`

const page = procinfo.PageSize

type heap struct {
	start   uintptr
	touched uintptr // no page above here was ever written
}

func newHeap() *heap { return &heap{start: currentBreak()} }

func currentBreak() uintptr {
	now, _ := libc.Sbrk(0) // a query cannot fail
	return now
}

// do runs one line. Its error is a mistake in the line; a refusal is only printed.
func (h *heap) do(line string) error {
	words := strings.Fields(strings.ToLower(line))
	if len(words) == 0 {
		return nil
	}
	name := words[0]
	arg := strings.Join(words[1:], " ")

	var err error
	switch name {
	case "sbrk":
		err = sbrk(arg)
	case "brk":
		err = h.brk(arg)
	case "touch":
		err = h.touch(arg)
	case "limit":
		err = limit(arg)
	case "dialect":
		err = h.dialect(arg)
	case "map":
		err = printMap()
	case "help", "?":
		fmt.Println(helpText)
		return nil
	case "quit", "exit":
		return errQuit
	default:
		return fmt.Errorf("unknown command %q: `help` lists them", name)
	}
	if err != nil {
		return err
	}
	h.report()
	lean.Tidy() // the break may have taken all the memory that Go's own heap could grow into
	return nil
}

var errWhereTo = errors.New("say where to, as in `sbrk 1M` or `brk start+4K`")

func sbrk(arg string) error {
	if arg == "" {
		return errWhereTo
	}
	incr, err := size.Parse(arg, 1)
	if err != nil {
		return err
	}
	before := libc.LastRefusal()
	old, err := libc.Sbrk(int(incr))
	printCall("sbrk", fmt.Sprintf("%#x", old), err, before)
	return nil
}

func (h *heap) brk(arg string) error {
	if arg == "" {
		return errWhereTo
	}
	addr, err := h.parseAddress(arg)
	if err != nil {
		return err
	}
	before := libc.LastRefusal()
	_, err = libc.Brk(addr)
	printCall("brk", "0", err, before)
	return nil
}

// parseAddress takes "0x600000", "start" or "start+4k".
func (h *heap) parseAddress(text string) (uintptr, error) {
	offset, fromStart := strings.CutPrefix(strings.ReplaceAll(text, " ", ""), "start")
	if !fromStart {
		addr, err := size.Parse(text, 1)
		return uintptr(addr), err
	}
	if offset == "" {
		return h.start, nil
	}
	n, err := size.Parse(offset, 1)
	return h.start + uintptr(n), err
}

// printCall says what a call returned. A refusal since the one before it is one that the dialect hid.
func printCall(call, result string, err error, before *libc.Error) {
	why := libc.LastRefusal()
	switch {
	case err != nil:
		fmt.Printf("%s returned -1, %v\n", call, err)
	case why != before:
		fmt.Printf("%s returned %s, though the kernel refused: %v\n", call, result, why)
	default:
		fmt.Printf("%s returned %s\n", call, result)
	}
}

func (h *heap) touch(arg string) error {
	from := procinfo.PageUp(h.start)
	to := currentBreak()
	if arg != "" {
		n, err := size.Parse(arg, 1)
		if err != nil {
			return err
		}
		if n < 0 || uintptr(n) > to-h.start {
			return fmt.Errorf("the heap has only %s to touch", size.Format(int64(to-h.start)))
		}
		to = min(to, from+uintptr(n))
	}
	for addr := from; addr < to; addr += page {
		*procinfo.Byte(addr) = 1
	}
	h.touched = max(h.touched, to)
	return nil
}

func limit(arg string) error {
	var l syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_DATA, &l); err != nil {
		return err
	}
	if arg != "" {
		soft, err := parseLimit(arg, l.Max)
		if err != nil {
			return err
		}
		l.Cur = soft
	}
	if err := syscall.Setrlimit(syscall.RLIMIT_DATA, &l); err != nil {
		return err
	}

	if l.Cur == abi.RLIM_INFINITY {
		fmt.Println("there is no data limit")
		return nil
	}
	fmt.Printf("the data limit is %s, so the break can reach %#x\n", size.Format(int64(l.Cur)), libc.MaxBreak())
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

func (h *heap) dialect(name string) error {
	if name != "" {
		if err := libc.SetDialect(name); err != nil {
			return err
		}
		// Each dialect starts the heap in its own place, and a refusal is how to learn where.
		_, _ = libc.Brk(1)
		if why := libc.LastRefusal(); why.Cause == libc.BelowStart {
			h.start = uintptr(why.Allowed)
		}
	}
	fmt.Println("the dialect is", libc.Dialect())
	return nil
}

func printMap() error {
	text, err := os.ReadFile("/proc/self/maps")
	if err != nil {
		return err
	}
	fmt.Print(string(text))
	return nil
}

func (h *heap) report() {
	now := currentBreak()
	from := procinfo.PageUp(h.start)
	to := procinfo.PageUp(now)
	// A heap may be a terabyte, so ask only about what was touched, and enough more to notice a kernel that is not lazy.
	const beyond = 64 * size.MiB
	resident, swapped, err := procinfo.Pages(from, min(to, max(from, h.touched)+beyond))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("break %#x (start + %s); pages: %d reserved, %d resident, %d swapped\n",
		now, size.Format(int64(now-h.start)), (to-from)/page, resident, swapped)
}
