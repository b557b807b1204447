package kerneltest_test

import (
	"context"
	"fmt"
	"log"
	"strings"
	"testing"

	"tidemark/internal/testhost"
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

// A trace shows how the kernel did something, and not only the result.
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

func ExampleResult_files() {
	m := kerneltest.Machine{Keep: []string{"out", "/tmp/missing"}}
	r, err := m.Run(context.Background(), "sh", "-c", "mkdir out; echo 42 >out/answer")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%q\n", r.Files)
	// Output: map["out/answer":"42\n"]
}

func ExampleFault() {
	for n := 1; ; n++ {
		fault := kerneltest.Fault{Kind: kerneltest.BrkRequest, Nth: n}
		m := kerneltest.Machine{Faults: []kerneltest.Fault{fault}, Stdin: strings.NewReader("sbrk 4K\nsbrk 4K\n")}
		r, err := m.Run(context.Background(), "heap")
		if err != nil {
			log.Fatal(err)
		}
		if len(r.Struck) == 0 {
			break
		}
		fmt.Println(r.Struck[0], strings.Count(r.Stdout, "EAGAIN"))
	}
	// Output:
	// brk:1: heap[2] was refused 4096 bytes by brk 1
	// brk:2: heap[2] was refused 4096 bytes by brk 1
}

func ExampleMachine_Start() {
	ctx := context.Background()
	s, err := kerneltest.Machine{}.Start(ctx, "cat")
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()
	s.Send("one two\n")
	words, err := s.ExpectMatch(ctx, `(\w+) (\w+)\n`)
	fmt.Println(words[2], err)
	s.CloseInput()
	r, err := s.Wait()
	fmt.Println(r.Status, err)
	// Output:
	// two <nil>
	// 0 <nil>
}

// The sleep takes no real time, and the random bytes come from the seed.
func ExampleMachine_Run_seed() {
	m := kerneltest.Machine{Seed: 7}
	first, err1 := m.Run(context.Background(), "sh", "-c", "sleep 3600; head -c 8 /dev/urandom; cat /proc/uptime")
	again, err2 := m.Run(context.Background(), "sh", "-c", "sleep 3600; head -c 8 /dev/urandom; cat /proc/uptime")
	fmt.Println(first.Status, first.Stdout == again.Stdout, err1, err2)
	// Output: 0 true <nil> <nil>
}

// An Example has no *testing.T, so the rest are tests.

func TestExampleOfBuildC(t *testing.T) {
	t.Parallel()
	testhost.NeedsLinux(t)
	program := kerneltest.BuildC(t, "testdata/grow.c", kerneltest.Shim(t), "-O2")
	r := kerneltest.Run(t, kerneltest.Machine{Mem: 64, Swap: kerneltest.NoSwap}, program)
	if r.Stdout != "refused: EAGAIN\n" {
		t.Errorf("got %v", r)
	}
}

func TestExampleOfStart(t *testing.T) {
	t.Parallel()
	g := kerneltest.Start(t, kerneltest.Machine{}, "heap")
	g.Send("sbrk 1M\ntouch 40K\n")
	g.Expect("10 resident")
	maps := g.ReadFile(fmt.Sprintf("/proc/%d/maps", kerneltest.FirstPID))
	g.WriteFile("maps", maps, 0o644)
	if r := g.Run("grep", "heap]", "maps"); r.Status != 0 {
		t.Errorf("no heap in:\n%s", maps)
	}
	g.Signal(kerneltest.SIGKILL)
	if r := g.Wait(); r.Status != 128+9 {
		t.Errorf("got %v", r)
	}
}

func TestExampleOfTrySeeds(t *testing.T) {
	t.Parallel()
	testhost.NeedsLinux(t)
	program := kerneltest.BuildC(t, "testdata/counter.c", "-DLOCKED")
	kerneltest.TrySeeds(t, kerneltest.Machine{Budget: 1e9}, 1, 5, func(r *kerneltest.Result) error {
		if r.Stdout != "200000\n" {
			return fmt.Errorf("the count is %s", r.Stdout)
		}
		return nil
	}, program)
}
