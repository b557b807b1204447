//go:build linux

package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"unsafe"

	"tidemark/user/internal/procinfo"
	"tidemark/user/size"
)

// The commands that touch pages.

func (p *process) firstPage() uintptr { return procinfo.PageUp(p.start) }

func (p *process) pageCount() uintptr {
	return (procinfo.PageUp(p.currentBreak()) - p.firstPage()) / page
}

func (p *process) countPages() (resident, swapped int) {
	// A heap can be as large as a terabyte, so examine only the part that was touched. Also examine some pages beyond it, to
	// notice a kernel that allocates frames before they are touched.
	const beyond = 64 * size.MiB
	from := p.firstPage()
	to := min(procinfo.PageUp(p.currentBreak()), max(from, p.touched)+beyond)
	resident, swapped, err := procinfo.Pages(p.pid, from, to)
	if err != nil {
		panic(errDead)
	}
	return resident, swapped
}

func (p *process) touch(arg string) error {
	from := p.firstPage()
	to := p.currentBreak()
	if arg != "" {
		n, err := size.Parse(arg, 1)
		if err != nil {
			return err
		}
		if n < 0 || uintptr(n) > to-p.start {
			return fmt.Errorf("the heap has only %s to touch", size.Format(int64(to-p.start)))
		}
		to = min(to, from+uintptr(n))
	}
	p.ask(fill, from, to, 1)
	p.touched = max(p.touched, to)
	return nil
}

// pageNamed returns the address of the page with the given number.
func (p *process) pageNamed(text string) (uintptr, error) {
	number, err := strconv.ParseUint(text, 10, 64)
	switch count := p.pageCount(); {
	case err != nil:
		return 0, errors.New("say which page, as in `read 0` or `write 2 7`")
	case count == 0:
		return 0, errors.New("the heap has no pages: try `sbrk 16K` first")
	case uintptr(number) >= count:
		return 0, fmt.Errorf("the heap has only the pages 0 to %d", count-1)
	}
	return p.firstPage() + uintptr(number)*page, nil
}

func (h *heap) read(arg string) error {
	addr, err := h.pageNamed(arg)
	if err != nil {
		return err
	}
	h.access(load, addr, 0)
	return nil
}

func (h *heap) write(arg string) error {
	which, text, _ := strings.Cut(arg, " ")
	addr, err := h.pageNamed(which)
	if err != nil {
		return err
	}
	value, err := strconv.ParseUint(cmp.Or(text, "1"), 10, 8)
	if err != nil {
		return errors.New("write a number from 0 to 255, as in `write 2 7`")
	}
	h.access(store, addr, uintptr(value))
	return nil
}

// access loads or stores the first byte of a page, and prints any page faults that the access caused.
func (h *heap) access(op operation, addr, value uintptr) {
	before := h.pageAt(addr)
	h.ask(store, dataAddr(), 0, 0) // a dummy store, so that faults on this program's own code and stack are not counted below
	value = h.ask(op, addr, value, 0)
	faults := message.faults
	after := h.pageAt(addr)
	h.touched = max(h.touched, addr+page)

	outcome := "no fault"
	if faults > 0 {
		outcome = fmt.Sprintf("%d fault, which %s", faults, describeFault(before, after))
	}
	fmt.Printf("page %d holds %d: %s; %s\n", (addr-h.firstPage())/page, value, outcome, h.whereIs(addr, after))
}

func (p *process) pageAt(addr uintptr) procinfo.Page {
	state, _ := procinfo.PageAt(p.pid, addr) // a dead process has no pages
	return state
}

// zeroFrame returns the frame of the zero page, which the kernel maps when a program reads memory that was never written.
var zeroFrame = sync.OnceValue(func() uint64 {
	fresh, err := syscall.Mmap(-1, 0, page, syscall.PROT_READ, syscall.MAP_PRIVATE|syscall.MAP_ANON)
	if err != nil || fresh[0] != 0 {
		return 0
	}
	state, _ := procinfo.PageAt(os.Getpid(), uintptr(unsafe.Pointer(&fresh[0])))
	return state.Frame()
})

func isZeroPage(p procinfo.Page) bool { return p.Resident() && p.Frame() == zeroFrame() }

func describeFault(before, after procinfo.Page) string {
	switch {
	case before.Swapped():
		return "read it back from swap"
	case isZeroPage(after):
		return "took no frame"
	case !before.Resident() || isZeroPage(before):
		return "filled a new frame with zeros"
	case before.Frame() != after.Frame():
		return fmt.Sprintf("copied frame %#x", before.Frame())
	}
	return "copied nothing, as no other process shares the frame any more"
}

func (h *heap) whereIs(addr uintptr, state procinfo.Page) string {
	switch {
	case !state.Resident():
		return "it has already been evicted"
	case isZeroPage(state):
		return "it maps the zero page"
	}
	text := fmt.Sprintf("it is in frame %#x", state.Frame())
	var sharers []string
	for _, other := range h.family {
		if theirs := other.pageAt(addr); other != h.process && theirs.Resident() && theirs.Frame() == state.Frame() {
			sharers = append(sharers, fmt.Sprint("process ", other.pid))
		}
	}
	if len(sharers) > 0 {
		text += ", shared with " + strings.Join(sharers, " and ")
	}
	return text
}
