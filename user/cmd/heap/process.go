//go:build linux

package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"os/signal"
	"slices"
	"strconv"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"tidemark/abi"
)

// A process is the first process, or a child that `fork` created. A child only carries out requests: see child.go.
type process struct {
	pid     int
	start   uintptr // the start of its heap
	touched uintptr // no page above here was ever touched
	frames  uint64  // the quota of frames for its heap, or 0 for no quota
	policy  string

	// Only a child has these.
	requests, replies pipe
	knownBreak        uintptr
}

// A pipe holds file descriptors of the first process. That process keeps both ends open, so that a child can open them through
// /proc.
type pipe struct{ reading, writing int }

func newPipe() (pipe, error) {
	var ends [2]int
	err := syscall.Pipe(ends[:])
	return pipe{reading: ends[0], writing: ends[1]}, err
}

func (p pipe) close() {
	if p != (pipe{}) {
		syscall.Close(p.reading)
		syscall.Close(p.writing)
	}
}

func (p *process) isFirst() bool { return p.requests == pipe{} }

func (p *process) isAlive() bool { return syscall.Kill(p.pid, 0) == nil }

// errDead is raised as a panic, because a child can be killed in the middle of any command. recoverFromDeath catches it.
var errDead = errors.New("the process has died")

// ask has p perform one operation, and returns the result.
func (p *process) ask(op operation, a, b, c uintptr) uintptr {
	message.op = op
	message.args = [...]uintptr{a, b, c}
	if p.isFirst() {
		performHere()
		return message.result
	}
	_, _ = syscall.Write(p.requests.writing, abi.Bytes(&message)) // the pipe is empty, and we hold its other end
	const pollTimeout = 10                                        // milliseconds
	for reply := []unix.PollFd{{Fd: int32(p.replies.reading), Events: unix.POLLIN}}; reply[0].Revents == 0; {
		if n, _ := unix.Poll(reply, pollTimeout); n <= 0 && !p.isAlive() {
			panic(errDead)
		}
	}
	_, _ = syscall.Read(p.replies.reading, abi.Bytes(&message))
	return message.result
}

// call has p make a system call. An argument may be dataAddr.
func (p *process) call(number, a, b, c uintptr) (uintptr, error) {
	message.number = number
	result := p.ask(systemCall, a, b, c)
	if message.errno != 0 {
		return 0, message.errno
	}
	return result, nil
}

const maxProcesses = 8

func (h *heap) fork() error {
	if len(h.family) == maxProcesses {
		return fmt.Errorf("the limit is %d processes: `exit` from one first", maxProcesses)
	}
	signal.Ignore(syscall.SIGCHLD) // so that no child becomes a zombie
	child := &process{start: h.start, touched: h.touched, policy: h.policy, knownBreak: h.currentBreak()}
	err := child.connect()
	if err == nil {
		child.pid = int(h.ask(forkChild, 0, 0, 0))
		if message.errno != 0 {
			err = message.errno
		}
	}
	if err != nil {
		child.disconnect()
		fmt.Printf("fork returned -1: %v\n", err)
		return nil
	}
	h.family = append(h.family, child)
	fmt.Printf("process %d is a copy of process %d: use `switch` to change between processes\n", child.pid, h.pid)
	return nil
}

// connect makes p's pipes, and puts their paths in the message.
func (p *process) connect() (err error) {
	if p.requests, err = newPipe(); err != nil {
		return err
	}
	if p.replies, err = newPipe(); err != nil {
		return err
	}
	clear(message.data[:])
	copy(message.data[requestsPath:], fmt.Sprintf("/proc/%d/fd/%d", os.Getpid(), p.requests.reading))
	copy(message.data[repliesPath:], fmt.Sprintf("/proc/%d/fd/%d", os.Getpid(), p.replies.writing))
	return nil
}

func (p *process) disconnect() {
	p.requests.close()
	p.replies.close()
}

func (h *heap) switchTo(arg string) error {
	if len(h.family) == 1 {
		return errors.New("there is no other process: `fork` makes one")
	}
	next := (slices.Index(h.family, h.process) + 1) % len(h.family)
	if arg != "" {
		next = slices.IndexFunc(h.family, func(p *process) bool { return strconv.Itoa(p.pid) == arg })
	}
	if next < 0 {
		var pids []int
		for _, p := range h.family {
			pids = append(pids, p.pid)
		}
		return fmt.Errorf("there is no process %s: choose from %v", arg, pids)
	}
	h.process = h.family[next]
	fmt.Printf("this is process %d\n", h.pid)
	return nil
}

// exit ends the current process. A child exits when its request pipe is closed. In the first process, exit quits the program.
func (h *heap) exit() error {
	if h.isFirst() {
		return errQuit
	}
	fmt.Println(h.removeCurrent("has ended"))
	return nil
}

// removeCurrent waits for the current process to end, removes it from the list, and returns a message that says what happened.
func (h *heap) removeCurrent(outcome string) string {
	dead := h.process
	dead.disconnect()
	for dead.isAlive() {
		_ = syscall.Kill(dead.pid, syscall.SIGCONT) // in case the process has been stopped
		time.Sleep(time.Millisecond)
	}
	h.family = slices.DeleteFunc(h.family, func(p *process) bool { return p == dead })
	h.process = h.family[0]
	return fmt.Sprintf("process %d %s, and this is process %d", dead.pid, outcome, h.pid)
}

// recoverFromDeath must be deferred. It turns a panic with errDead into the command's error.
func (h *heap) recoverFromDeath(err *error) {
	switch cause := recover(); {
	case cause == errDead && !h.isFirst():
		*err = errors.New(h.removeCurrent("was killed"))
	case cause != nil:
		log.Fatal(cause)
	}
}
