//go:build linux

package main

import (
	"os"
	"syscall"

	"tidemark/user/internal/signals"
)

// A signal that the shell catches waits in a channel until the present command
// is over. Catching any signal costs Go two threads, so a script that sets no
// trap catches none, and simply blocks in its system calls.

var (
	caught       = make(chan os.Signal, 64)
	catching     = map[syscall.Signal]bool{}
	childSignals chan os.Signal // made when it is first needed
)

// post acts as if sig had been caught.
func post(sig os.Signal) {
	select {
	case caught <- sig:
	default: // the channel is full, so drop the signal, as the kernel does if one is already pending
	}
}

// settleSignals makes sure that any signal that has arrived is handled before the next command.
func settleSignals() {
	if len(catching) > 0 {
		signals.Settle()
	}
}

// interruptedBy leaves sig for runTraps, and returns the result of the command that sig interrupted.
func interruptedBy(sig os.Signal) error {
	post(sig)
	return quietly(statusSignaled + int(sig.(syscall.Signal)))
}

// interruptibly calls block. If a signal is caught first it calls release, which must make block return.
func interruptibly(block, release func()) error {
	if len(catching) == 0 {
		block()
		return nil
	}
	over := make(chan struct{})
	go func() {
		block()
		close(over)
	}()
	select {
	case <-over:
		return nil
	case sig := <-caught:
		release()
		<-over
		return interruptedBy(sig)
	}
}

// reapUntil waits for children until done says so, or a signal is caught.
func reapUntil(done func() bool) error {
	if len(catching) > 0 && childSignals == nil {
		childSignals = make(chan os.Signal, 1)
		signals.Catch(childSignals, syscall.SIGCHLD)
	}
	for {
		reapAll()
		if done() {
			settleSignals()
			return nil
		}
		if len(catching) == 0 {
			reap(0)
			continue
		}
		select {
		case <-childSignals:
		case sig := <-caught:
			return interruptedBy(sig)
		}
	}
}
