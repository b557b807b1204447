package kerneltest_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"tidemark/kerneltest"
)

func ExampleMachine_Run() {
	m := kerneltest.Machine{Mem: 128, Dialect: "solaris"}
	r, err := m.Run(context.Background(), "sh", "-c", "dialect; exit 3")
	if err != nil {
		log.Fatal(err, r.Log)
	}
	fmt.Println(r.Status, r.Stdout)
	// Output: 3 solaris
}

// A trace shows how the kernel did something, and not only what came of it.
func ExampleMachine_Run_trace() {
	m := kerneltest.Machine{Trace: true, Stdin: strings.NewReader("limit 1M\nsbrk 1M\ntouch 12K\nsbrk 1\n")}
	r, err := m.Run(context.Background(), "heap")
	if err != nil {
		log.Fatal(err, r.Log)
	}
	calls := r.Trace.Calls("brk") // a query, the growth, and the refusal
	for _, fault := range r.Trace.Faults((calls[0].Result+4095)&^4095, calls[1].Result) {
		fmt.Println(fault.Access, fault.Served)
	}
	fmt.Println(calls[2].Errno, calls[2].Cause)
	// Output:
	// write zero-filled
	// write zero-filled
	// write zero-filled
	// ENOMEM data-limit
}
