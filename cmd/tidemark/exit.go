package main

import (
	"fmt"
	"os"
	"syscall"
)

// An exitStatus is an error that ends the command with no message.
type exitStatus int

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

// These statuses are the same as those of env(1) and timeout(1).
const (
	timedOut exitStatus = 124
	failure  exitStatus = 125 // tidemark itself failed, and not the program
)

// killedBy returns the status that a shell shows for a program that sig killed.
func killedBy(sig syscall.Signal) exitStatus { return exitStatus(128 + sig) }

func complain(what any) { fmt.Fprintln(os.Stderr, "tidemark:", what) }
