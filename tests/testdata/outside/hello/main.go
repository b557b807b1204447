// Hello is an ordinary Go program: goroutines, timers, files, signals and a recovered fault.
package main

import (
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"sync/atomic"
	"time"
)

func main() {
	var stop atomic.Bool
	go func() {
		for !stop.Load() { // only preemption lets anything else run
		}
	}()
	time.Sleep(5 * time.Millisecond)
	runtime.GC()
	stop.Store(true)

	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	self, _ := os.FindProcess(os.Getpid())
	self.Signal(os.Interrupt)
	r, w, _ := os.Pipe()
	go fmt.Fprintln(w, <-interrupts)
	var word string
	fmt.Fscan(r, &word)

	defer func() { fmt.Println(os.Args[1:], word, recover()) }()
	var nowhere *int
	*nowhere = 1
}
