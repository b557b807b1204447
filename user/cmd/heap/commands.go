//go:build linux

package main

import (
	"fmt"
	"os"
	"strings"
	"syscall"

	"tidemark/abi"
	"tidemark/user/internal/lean"
	"tidemark/user/internal/procinfo"
	"tidemark/user/size"
)

const helpText = `  sbrk SIZE       move the break by SIZE, as in 1M, 4096 or -8K
  brk ADDR        move it to ADDR, as in 0x600000, start or start+4K
  limit [SIZE]    show or set the data limit; "limit none" removes it
  dialect [NAME]  show or set the dialect: which system's brk rules apply
  map             show the address space

  touch [SIZE]    write to every page of the heap, or of its first SIZE
  read PAGE       read from one page; the heap's first whole page is 0
  write PAGE [N]  write a number from 0 to 255 to one page

  fork            create a child process, which is a copy of this one
  switch [PID]    send the following commands to another process
  exit            end the current process

  frames N        limit the heap to N frames; "frames none" removes the limit
  policy [NAME]   show or set the page replacement policy: fifo or clock
  refs 1 2 3 ...  empty the frames, touch these pages, and show each step

  help, quit`

const commandNames = "brk dialect exit fork frames help limit map policy quit read refs sbrk switch touch write"

const page = procinfo.PageSize

// A heap is the state of the program: a list of processes, and the current process, which receives the commands.
type heap struct {
	*process
	family []*process // the first process runs this code; the others are its descendants
}

func newHeap() *heap {
	first := &process{pid: os.Getpid(), policy: "clock"}
	first.start = first.currentBreak()
	return &heap{process: first, family: []*process{first}}
}

// prompt returns the prompt. It includes the current pid if there is more than one process.
func (h *heap) prompt() string {
	if len(h.family) == 1 {
		return "heap> "
	}
	return fmt.Sprintf("heap[%d]> ", h.pid)
}

// do runs one command line. It returns an error if the line is invalid. A refusal from the kernel is printed, and is not an
// error.
func (h *heap) do(line string) (err error) {
	words := strings.Fields(strings.ToLower(withoutComment(line)))
	if len(words) == 0 {
		return nil
	}
	defer lean.Tidy() // the break may have used up the memory that Go's own heap needs to grow
	defer h.recoverFromDeath(&err)
	h.note(strings.TrimSpace(line))

	name := words[0]
	arg := strings.Join(words[1:], " ")
	switch name {
	case "sbrk":
		return h.thenReport(h.sbrk(arg))
	case "brk":
		return h.thenReport(h.brk(arg))
	case "limit":
		return h.thenReport(h.limit(arg))
	case "dialect":
		return h.thenReport(h.dialect(arg))
	case "map":
		return h.thenReport(h.printMap())
	case "touch":
		return h.thenReport(h.touch(arg))
	case "read":
		return h.read(arg)
	case "write":
		return h.write(arg)
	case "fork":
		return h.fork()
	case "switch":
		return h.thenReport(h.switchTo(arg))
	case "exit":
		return h.exit()
	case "frames":
		return h.setFrames(arg)
	case "policy":
		return h.setPolicy(arg)
	case "refs":
		return h.refs(arg)
	case "help", "?":
		fmt.Println(helpText)
		return nil
	case "quit":
		return errQuit
	}
	return fmt.Errorf("unknown command %q: `help` lists the commands", name)
}

// thenReport prints the state of the heap if a command has succeeded. It returns the command's error.
func (p *process) thenReport(err error) error {
	if err == nil {
		p.report()
	}
	return err
}

func (p *process) report() {
	now := p.currentBreak()
	resident, swapped := p.countPages()
	fmt.Printf("break %#x (start + %s); pages: %d reserved, %d resident, %d swapped\n",
		now, size.Format(int64(now-p.start)), p.pageCount(), resident, swapped)
}

func (p *process) printMap() error {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/maps", p.pid))
	fmt.Print(string(text))
	return err
}

// note adds a caption to the trace, if tracing is on.
func (p *process) note(text string) {
	const longest = 250
	clear(message.data[:])
	copy(message.data[:longest], text)
	_, _ = p.call(syscall.SYS_PRCTL, abi.PR_TIDEMARK, abi.TraceNote, dataAddr()) // this fails harmlessly on Linux
}
