//go:build linux

// Dialect runs a program under another dialect, that is, with another system's brk rules. With no arguments, it prints the
// current dialect.
package main

import (
	"fmt"
	"log"
	"os"
	"os/exec"
	"strings"
	"syscall"

	"tidemark/abi"
	_ "tidemark/user/internal/lean" // keeps Go's heap small, and exits without a stack trace
	"tidemark/user/libc"
)

// The exit statuses are those of env(1).
const (
	statusCannotRun = 126
	statusNotFound  = 127
)

func main() {
	log.SetFlags(0)
	log.SetPrefix("dialect: ")
	if len(os.Args) == 1 {
		fmt.Println(libc.Dialect())
		return
	}
	if len(os.Args) == 2 {
		log.Fatalf("usage: dialect NAME PROGRAM [ARGS...], where NAME is one of %s", strings.Join(abi.Dialects[:], ", "))
	}
	name := os.Args[1]
	command := os.Args[2:]
	if err := libc.SetDialect(name); err != nil {
		log.Fatal(err)
	}
	path, err := exec.LookPath(command[0])
	if err != nil {
		cannotRun(command[0], err, statusNotFound)
	}
	err = syscall.Exec(path, command, os.Environ()) // it returns only if it fails
	cannotRun(command[0], err, statusCannotRun)
}

func cannotRun(program string, err error, status int) {
	log.Printf("cannot run %s: %v", program, err)
	os.Exit(status)
}
