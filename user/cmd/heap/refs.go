//go:build linux

package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"tidemark/abi"
	"tidemark/user/libc"
)

// The commands for the textbook's examples of page replacement. The kernel limits the heap to a few frames, chooses the pages to
// evict, and counts the page faults: see mm/heapquota.go.

func (p *process) setFrames(arg string) error {
	n, err := strconv.ParseUint(arg, 10, 64)
	if arg != "none" && (err != nil || n == 0 || n > abi.MaxHeapFrames) {
		return fmt.Errorf("give a number of frames from 1 to %d, as in `frames 3`, or use `frames none`", abi.MaxHeapFrames)
	}
	return p.announceQuota(n, p.policy)
}

func (p *process) setPolicy(name string) error {
	if name == "" {
		fmt.Println("the policy is", p.policy)
		return nil
	}
	return p.announceQuota(p.frames, name)
}

func (p *process) announceQuota(frames uint64, policy string) error {
	if err := p.setQuota(frames, policy); err != nil {
		return err
	}
	if frames == 0 {
		fmt.Printf("the heap may use any number of frames; after `frames N`, the replacement policy will be %s\n", policy)
	} else {
		fmt.Printf("the heap may use %s, and the replacement policy is %s\n", counted(frames, "frame"), policy)
	}
	return nil
}

func counted(n uint64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// setQuota evicts every page of the heap, and sets the heap's quota of frames and its replacement policy.
func (p *process) setQuota(frames uint64, policy string) error {
	quota := abi.HeapQuota{Frames: frames}
	copy(quota.Policy[:], policy)
	copy(message.data[:], abi.Bytes(&quota))
	_, err := p.call(syscall.SYS_PRCTL, abi.PR_TIDEMARK, abi.HoldHeap, dataAddr())
	switch err {
	case nil:
		p.frames = frames
		p.policy = policy
		return nil
	case syscall.ENOENT:
		return fmt.Errorf("the kernel has no policy called %q: try `policy fifo` or `policy clock`", policy)
	case syscall.ENOSPC:
		return errors.New("this command needs a machine with swap")
	}
	return fmt.Errorf("this command needs Tidemark's kernel: %w", err)
}

func (p *process) frameState() (state abi.Frames) {
	_, _ = p.call(syscall.SYS_PRCTL, abi.PR_TIDEMARK, abi.HeapFrames, dataAddr()) // this cannot fail, because setQuota has succeeded
	copy(abi.Bytes(&state), message.data[:])
	return state
}

// A step is one page reference, and the state of the frames after it.
type step struct {
	abi.Frames
	page    uint64
	faulted bool
}

func (p *process) refs(arg string) error {
	pages, err := parseRefs(arg)
	if err != nil {
		return err
	}
	if p.frames == 0 {
		return errors.New("say how many frames there are first, as in `frames 3`")
	}
	if needed := uintptr(slices.Max(pages) + 1); needed > p.pageCount() {
		end := p.firstPage() + needed*page
		if why := p.moveBreak(end, func() { _, _ = libc.Brk(end) }); why != nil {
			return fmt.Errorf("the heap cannot grow to hold page %d: %w", needed-1, why)
		}
	}
	if err := p.setQuota(p.frames, p.policy); err != nil {
		return err
	}

	var steps []step
	var faults uint64
	for _, number := range pages {
		addr := p.firstPage() + uintptr(number)*page
		p.ask(store, addr+1, 1, 0) // leave byte 0 unchanged, because `read` shows it
		p.touched = max(p.touched, addr+page)
		state := p.frameState()
		if state.Faults == faults {
			p.note(fmt.Sprintf("# Page %d is already in a frame, so there is no page fault.", number))
		}
		steps = append(steps, step{Frames: state, page: number, faulted: state.Faults > faults})
		faults = state.Faults
	}
	if err := p.checkEvicted(pages); err != nil {
		return err
	}
	p.printSteps(steps)
	fmt.Println(counted(faults, "fault"))
	p.note("# That was " + counted(faults, "fault") + ".")
	return nil
}

func parseRefs(text string) (pages []uint64, err error) {
	const maxRefs, highestPage = 200, 999
	for _, word := range strings.Fields(strings.ReplaceAll(text, ",", " ")) {
		number, err := strconv.ParseUint(word, 10, 64)
		if err != nil || number > highestPage {
			return nil, fmt.Errorf("%q is not the number of a page, from 0 to %d", word, highestPage)
		}
		pages = append(pages, number)
	}
	if len(pages) == 0 || len(pages) > maxRefs {
		return nil, fmt.Errorf("list from 1 to %d pages, as in `refs 1 2 3 1`", maxRefs)
	}
	return pages, nil
}

// checkEvicted returns an error if the kernel left more pages in RAM than the quota allows, because the table would then be
// wrong.
func (p *process) checkEvicted(pages []uint64) error {
	resident := map[uint64]bool{}
	for _, number := range pages {
		if p.pageAt(p.firstPage() + uintptr(number)*page).Resident() {
			resident[number] = true
		}
	}
	if uint64(len(resident)) > p.frames {
		return fmt.Errorf("the kernel has left %d of those pages in RAM: its swap is full, or it cannot swap yet", len(resident))
	}
	return nil
}

// printSteps prints one column for each step. It splits the columns into tables that fit in 80 characters.
func (p *process) printSteps(steps []step) {
	const perTable = 14
	isClock := p.policy == "clock"
	for part := range slices.Chunk(steps, perTable) {
		printRow("page", part, func(s step) string { return fmt.Sprint(s.page, " ") })
		for frame := range p.frames {
			printRow(fmt.Sprint("frame ", frame), part, func(s step) string { return p.cell(s, frame, isClock) })
		}
		printRow("fault", part, func(s step) string {
			if s.faulted {
				return "x "
			}
			return ""
		})
		fmt.Println()
	}
	if isClock {
		fmt.Println("> is the clock hand, and * means that the page's accessed bit is set")
	}
}

func printRow(title string, steps []step, cell func(step) string) {
	line := fmt.Sprintf("%-8s", title)
	for _, s := range steps {
		line += fmt.Sprintf("%5s", cell(s))
	}
	fmt.Println(strings.TrimRight(line, " "))
}

func (p *process) cell(s step, frame uint64, isClock bool) string {
	hand, number, bit := "", "", " "
	if addr := uintptr(s.Pages[frame]); addr != 0 {
		number = fmt.Sprint((addr - p.firstPage()) / page)
	}
	if isClock && s.Hand == frame {
		hand = ">"
	}
	if isClock && s.Used[frame] {
		bit = "*"
	}
	return hand + number + bit
}
