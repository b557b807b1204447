package debugger

import (
	"encoding/hex"
	"fmt"
	"net"
	"strings"
)

// A stub is QEMU's own server for gdb. It knows the CPUs, and nothing of the kernel.
//
// Its breakpoints are addresses that QEMU checks for. They change no memory,
// so they work on a page that is not in RAM, and in every address space.
type stub struct {
	*peer
	gone        bool // QEMU has ended, and every answer is empty
	breakpoints map[uint64]bool
	canWatch    bool // QEMU 5.2 aborts at a watchpoint when it counts instructions, and 6 is untried
	stepFlags   int
	cpu         cpuNumber // that it is using
}

func newStub(conn net.Conn) *stub {
	q := &stub{peer: newPeer(conn), breakpoints: map[uint64]bool{}}
	// A machine that was running stops for a new connection, and sends a stop packet without a request.
	reply := q.ask("qC")
	for !q.gone && !strings.HasPrefix(reply, "QC") {
		reply = q.receive()
	}
	q.cpu = cpuAfter(reply, "QC", firstCPU)
	version := q.monitor("info version")
	q.canWatch = !strings.HasPrefix(version, "5.") && !strings.HasPrefix(version, "6.")
	return q
}

func (q *stub) ask(request string) string {
	q.send(request)
	return q.receive()
}

func (q *stub) receive() string {
	reply, open := <-q.packets
	q.gone = !open
	return reply
}

// monitor gives QEMU's monitor a command, and returns what it printed.
func (q *stub) monitor(command string) string {
	var printed []byte
	reply := q.ask("qRcmd," + hex.EncodeToString([]byte(command)))
	for reply != done && strings.HasPrefix(reply, "O") {
		text, _ := hex.DecodeString(reply[1:])
		printed = append(printed, text...)
		reply = q.receive()
	}
	return string(printed)
}

// read returns memory as the CPU sees it now, or nil.
func (q *stub) read(addr, size uint64) []byte {
	data, err := hex.DecodeString(q.ask(fmt.Sprintf("m%x,%x", addr, size)))
	if err != nil || uint64(len(data)) != size {
		return nil
	}
	return data
}

func (q *stub) registers() registers {
	data, _ := hex.DecodeString(q.ask("g"))
	if len(data) < registersSize {
		return make(registers, registersSize)
	}
	return data
}

// setBreakpoints makes the stub's breakpoints exactly those that are wanted.
func (q *stub) setBreakpoints(wanted map[uint64]bool) {
	for addr := range q.breakpoints {
		if !wanted[addr] {
			q.removeBreakpoint(addr)
		}
	}
	for addr := range wanted {
		if !q.breakpoints[addr] {
			q.ask(fmt.Sprintf("Z0,%x,1", addr))
			q.breakpoints[addr] = true
		}
	}
}

func (q *stub) removeBreakpoint(addr uint64) {
	if q.breakpoints[addr] {
		q.ask(fmt.Sprintf("z0,%x,1", addr))
		delete(q.breakpoints, addr)
	}
}

// watchReads stops the machine after each read of the word at addr, until unwatch is called.
func (q *stub) watchReads(addr uint64) (unwatch func()) {
	q.ask(fmt.Sprintf("Z3,%x,%x", addr, wordSize))
	return func() { q.ask(fmt.Sprintf("z3,%x,%x", addr, wordSize)) }
}

// admitInterrupts says whether an interrupt may cut a single step short, or must wait.
func (q *stub) admitInterrupts(admit bool) {
	const step, noInterrupts, noTimers = 1, 2, 4
	flags := step | noInterrupts | noTimers
	if admit {
		flags = step
	}
	if flags != q.stepFlags {
		q.ask(fmt.Sprintf("Qqemu.sstep=%x", flags))
		q.stepFlags = flags
	}
}
