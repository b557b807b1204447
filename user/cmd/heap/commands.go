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
	touched uintptr // no page above here was ever written, so we need not ask about those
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
	var err error
	switch name, arg := words[0], strings.Join(words[1:], " "); name {
	case "sbrk", "brk":
		err = h.move(name, arg)
	case "touch":
		err = h.touch(arg)
	case "limit":
		err = limit(arg)
	case "dialect":
		err = h.dialect(arg)
	case "map":
		var text []byte
		text, err = os.ReadFile("/proc/self/maps")
		fmt.Print(string(text))
	case "help", "?":
		fmt.Println(helpText)
		return nil
	case "quit", "exit":
		return errQuit
	default:
		err = fmt.Errorf("unknown command %q: `help` lists them", name)
	}
	if err == nil {
		h.report()
	}
	return err
}

func (h *heap) move(call, arg string) error {
	if arg == "" {
		return errors.New("say where to, as in `sbrk 1M` or `brk start+4K`")
	}
	var base uintptr
	if offset, ok := strings.CutPrefix(strings.ReplaceAll(arg, " ", ""), "start"); ok && call == "brk" {
		base = h.start
		arg = offset
		if arg == "" {
			arg = "0"
		}
	}
	n, err := size.Parse(arg, 1)
	if err != nil {
		return err
	}

	before := libc.LastRefusal()
	result := "0"
	if call == "brk" {
		_, err = libc.Brk(base + uintptr(n))
	} else {
		var old uintptr
		old, err = libc.Sbrk(int(n))
		result = fmt.Sprintf("%#x", old)
	}
	switch why := libc.LastRefusal(); {
	case err != nil:
		fmt.Printf("%s returned -1, %v\n", call, err)
	case why != before:
		fmt.Printf("%s returned %s, though the kernel refused: %v\n", call, result, why)
	default:
		fmt.Printf("%s returned %s\n", call, result)
	}
	return nil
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
	err := syscall.Getrlimit(syscall.RLIMIT_DATA, &l)
	if arg == "none" || arg == "unlimited" {
		l.Cur = l.Max
	} else if arg != "" {
		n, err := size.Parse(arg, 1)
		if err != nil {
			return err
		}
		if n < 0 || uint64(n) > l.Max {
			return errors.New("the limit cannot be negative, or above the hard limit")
		}
		l.Cur = uint64(n)
	}
	err = errors.Join(err, syscall.Setrlimit(syscall.RLIMIT_DATA, &l))
	if err != nil {
		return err
	}
	if l.Cur == abi.RLIM_INFINITY {
		fmt.Println("there is no data limit")
	} else {
		fmt.Printf("the data limit is %s, so the break can reach %#x\n", size.Format(int64(l.Cur)), libc.MaxBreak())
	}
	return nil
}

func (h *heap) dialect(name string) error {
	if name != "" {
		if err := libc.SetDialect(name); err != nil {
			return err
		}
		// Each dialect starts the heap in its own place, and a refusal is how to learn where.
		_, _ = libc.Brk(1)
		if libc.LastRefusal().Cause == libc.BelowStart {
			h.start = uintptr(libc.LastRefusal().Allowed)
		}
	}
	fmt.Println("the dialect is", libc.Dialect())
	return nil
}

func (h *heap) report() {
	now := currentBreak()
	from := procinfo.PageUp(h.start)
	to := procinfo.PageUp(now)
	resident, swapped, err := procinfo.Pages(from, min(to, h.touched))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("break %#x (start + %s); pages: %d reserved, %d resident, %d swapped\n",
		now, size.Format(int64(now-h.start)), (to-from)/page, resident, swapped)
}
