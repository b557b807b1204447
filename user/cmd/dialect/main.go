//go:build linux

// Dialect runs a program under another dialect of brk, or prints the present one.
package main

import (
	"fmt"
	"log"
	"os"
	"os/exec"
	"strings"
	"syscall"

	"tidemark/abi"
	"tidemark/user/libc"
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
	if err := libc.SetDialect(os.Args[1]); err != nil {
		log.Fatal(err)
	}
	path, err := exec.LookPath(os.Args[2])
	status := 127
	if err == nil {
		err = syscall.Exec(path, os.Args[2:], os.Environ())
		status = 126
	}
	log.Printf("cannot run %s: %v", os.Args[2], err)
	os.Exit(status)
}
