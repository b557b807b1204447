package concurrency

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"testing"
	"testing/iotest"

	"tidemark/kerneltest"
	. "tidemark/tests/harness"
)

// tangles returns programs that use every source of nondeterminism.
func tangles(t *testing.T) map[string]string {
	return map[string]string{"C": CProgram(t, "guest/tangle"), "Go": GoProgram(t, ".", "./gotangle")}
}

// fingerprint summarizes a run's status, output and trace. The input arrives all at once in some runs, and a byte at a time in
// others.
func fingerprint(t *testing.T, program string, seed uint64, run int) string {
	var input io.Reader = strings.NewReader(strings.Repeat("input\n", 9000))
	if run%2 == 1 {
		input = iotest.OneByteReader(input)
	}
	var trace bytes.Buffer
	r, err := Machine{Mem: 32, Swap: 512, Seed: seed, Budget: 5e9, Stdin: input, TraceTo: &trace}.Run(t.Context(), program)
	if err != nil || r.Stdout == "" || r.Stderr != "" {
		t.Errorf("%v: %v", err, r)
	}
	if strings.Contains(r.Stdout, "pswpin 0\n") {
		t.Error("the program was meant to swap")
	}
	return fmt.Sprintf("%v\ntrace %x", r, sha256.Sum256(trace.Bytes()))
}

// wantOneRun checks that runs with the same seed are identical. The runs are concurrent, so that they keep the host busy.
func wantOneRun(t *testing.T, program string, seed uint64, runs int) string {
	const atOnce = 3
	prints := make([]string, runs)
	var workers sync.WaitGroup
	for first := range atOnce {
		workers.Go(func() {
			for run := first; run < runs; run += atOnce {
				prints[run] = fingerprint(t, program, seed, run)
			}
		})
	}
	workers.Wait()
	for run, got := range prints {
		if got != prints[0] {
			t.Fatalf("under seed %d, run 0 gave %s\nand run %d gave %s", seed, prints[0], run, got)
		}
	}
	return prints[0]
}

func TestASeedRepeats(t *testing.T) {
	for name, program := range tangles(t) {
		t.Run(name, func(t *testing.T) {
			if wantOneRun(t, program, 1, 3) == fingerprint(t, program, 2, 0) {
				t.Error("two seeds gave the same run")
			}
		})
	}
}

func TestWatchingChangesNothingUnderASeed(t *testing.T) {
	t.Parallel()
	program := tangles(t)["C"]
	plain := kerneltest.Run(t, Machine{Mem: 32, Seed: 3}, program)
	watched := kerneltest.Run(t, Machine{Mem: 32, Seed: 3, Trace: true, Strace: true, Budget: 5e9}, program)
	if plain.Stdout != watched.Stdout {
		t.Errorf("alone it printed\n%s\nand with a trace, strace and a budget\n%s", plain.Stdout, watched.Stdout)
	}
}

func TestABudgetStandsInForATimeout(t *testing.T) {
	t.Parallel()
	m := Machine{Seed: 1, Budget: 30e6}
	if got := Succeed(t, m, Busybox(t), "sh", "-c", "sleep 1000000; cut -d. -f1 /proc/uptime"); got != "1000000\n" {
		t.Errorf("after a long sleep, the uptime is %q", got)
	}
	loop := []string{Busybox(t), "sh", "-c", "while :; do echo $((i+=1)); done"}
	first, err := m.Run(t.Context(), loop...)
	again, errAgain := m.Run(t.Context(), loop...)
	if !errors.Is(err, kerneltest.ErrTimeout) || first.Stdout == "" || first.Stdout != again.Stdout || err.Error() != errAgain.Error() {
		t.Errorf("a loop ended with <%v> after %d bytes, and with <%v> after %d", err, len(first.Stdout), errAgain, len(again.Stdout))
	}
	Contains(t, fmt.Sprint(err), "a budget of 30000000 instructions: busybox[2] was running, in ring 3 at 0x")

	for _, line := range []string{"mkfifo f; cat f", "exec sleep 9000000000"} {
		Contains(t, Tidemark(t, "run", "--seed", "1", "--budget", "1G", Busybox(t), "sh", "-c", line).String(), "status 124", "nothing could wake one")
	}
}

func TestSweepingSeeds(t *testing.T) {
	t.Parallel()
	racy := Compile(t, "../../kerneltest/testdata/counter", "gcc", "-static", "-pthread")
	r := Tidemark(t, "sweep", "--seeds", "1-50", "--mem", "64", racy)
	Contains(t, r.String(), "status 1\n", "is the first that fails", "\ttidemark run --mem 64 --seed ")
	_, replay, _ := strings.Cut(r.Stdout, "\ttidemark ")
	again := Tidemark(t, strings.Fields(strings.TrimSuffix(replay, "</dev/null\n"))...)
	Contains(t, r.Stdout, fmt.Sprintf("status 1, %q\n", strings.TrimSpace(again.Stdout)))

	cmd := Command(t, "sweep", "--seeds", "4-5", "cat")
	cmd.Stdin = strings.NewReader("each time\n")
	Contains(t, OnHost(t, cmd).String(), "status 0\n", `seed 4: status 0, "each time"`, `seed 5: status 0, "each time"`, "No seed from 4 to 5 fails")
}

func TestMistakesWithSeedsAndFaults(t *testing.T) {
	t.Parallel()
	for line, want := range map[string]string{
		"run --seed 0":                       "from 1",
		"run --seed -1":                      "from 1",
		"run --budget 1G":                    "needs a seed",
		"run --seed 1 --budget nan":          "such as 500M",
		"run --seed 1 --budget 1GiB":         "such as 500M",
		"run --fail disk:1":                  "choose from memory, brk",
		"run --fail memory":                  "memory:3 for the third",
		"run --fail brk:0":                   "counting from 1",
		"run --fail swap-read:1 --swap 0":    "no swap",
		"sweep":                              "either --seeds or --each",
		"sweep --seeds 9-2":                  "a range such as",
		"sweep --seeds 1-2 --seed 3":         "either --seeds or --seed",
		"sweep --each heap":                  "choose from memory, brk",
		"sweep --each memory --trace t.json": "would overwrite",
	} {
		Contains(t, Tidemark(t, append(strings.Fields(line), "true")...).String(), "status 125", want)
	}
}

// Each of these libraries finds the vDSO in its own way.
func TestReadingTheClockMakesNoCall(t *testing.T) {
	t.Parallel()
	for name, program := range map[string]string{
		"static glibc":  CProgram(t, "guest/clock"),
		"dynamic glibc": Compile(t, "guest/clock", "gcc"),
		"musl":          Compile(t, "guest/clock", "musl-gcc", "-static"),
		"Go":            tangles(t)["Go"],
	} {
		r := kerneltest.Run(t, Machine{Seed: 1, Strace: true, StraceOnly: []string{"clock_gettime", "gettimeofday", "time"}}, program)
		if r.Status != 0 || r.Stderr != "" || !strings.Contains(r.Stdout, " 2000-") {
			t.Errorf("%s: %v; want the year 2000, and no calls", name, r)
		}
	}
}
