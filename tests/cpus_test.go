package tests

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"tidemark/kerneltest"
	"tidemark/trace"
)

func TestCPUCallsSameAsLinux(t *testing.T) {
	t.Parallel()
	for _, cpus := range []int{1, 2, 4} {
		parallel(t, fmt.Sprint(cpus), func(t *testing.T) { agree(t, machine{CPUs: cpus}, cProgram(t, "both/cpus")) })
	}
}

// It waits to see two CPUs collide, so it does not share the host with the parallel tests.
func TestWhatOnlySeveralCPUsDo(t *testing.T) {
	succeed(t, machine{CPUs: 2, Mem: 64, Swap: noSwap, Overcommit: "always"}, cProgram(t, "guest/parallel"))
}

// wantNoStaleTranslation has threads write for some seconds, while another unmaps, protects, forks and swaps.
func wantNoStaleTranslation(t *testing.T, cpus, seconds int) {
	m := machine{CPUs: cpus, Mem: 32, Timeout: time.Duration(seconds)*time.Second + 2*time.Minute}
	out := succeed(t, m, cProgram(t, "guest/stale"), fmt.Sprint(seconds))
	var disturbances, rounds, shootdowns, pagesOut int
	fmt.Sscanf(out, "%d disturbances, %d rounds, %d shootdowns, %d pages out", &disturbances, &rounds, &shootdowns, &pagesOut)
	if t.Log(out); rounds == 0 || shootdowns == 0 || pagesOut == 0 {
		t.Error("it has stopped exercising shootdowns and swap")
	}
}

func TestNoCPUUsesAStaleTranslation(t *testing.T) {
	t.Parallel()
	for _, cpus := range []int{2, 4} {
		parallel(t, fmt.Sprint(cpus), func(t *testing.T) { wantNoStaleTranslation(t, cpus, 2) })
	}
}

func TestTheShellOnEightCPUs(t *testing.T) {
	t.Parallel()
	const script = `nproc; grep -c ^processor /proc/cpuinfo; grep -c '^cpu[0-9]' /proc/stat; taskset -c 1,3-5,7 grep allowed /proc/self/status
		taskset -c 6-99 nproc; taskset -c 8 true; taskset -c 3-1 true; ls /bin | grep nproc | wc -l`
	r := tidemark(t, "run", "--cpus", "8", "sh", "-c", script)
	contains(t, r.Stdout, "8\n8\n8\nCpus_allowed:\tba\nCpus_allowed_list:\t1,3-5,7\n2\n1\n")
	contains(t, r.Stderr, "none of the CPUs 8", `"3-1" is not a list of CPUs`)
}

func TestWrongNumbersOfCPUs(t *testing.T) {
	t.Parallel()
	for flags, want := range map[string]string{
		"--cpus 0":          "1 to 8",
		"--cpus 9":          "1 to 8",
		"--cpus two":        "1 to 8",
		"--cpus 2 --seed 1": "one CPU",
	} {
		contains(t, tidemark(t, slices.Concat([]string{"run"}, strings.Fields(flags), []string{"true"})...).String(), "status 125", want)
	}
}

func TestAnIdleCPUIsHalted(t *testing.T) {
	t.Parallel()
	out := succeed(t, machine{CPUs: 2}, "taskset", "-c", "0", "sh", "-c", "grep cpu1 /proc/stat; sleep 0.5; grep cpu1 /proc/stat")
	var user, system, idle [2]int
	fmt.Sscanf(out, "cpu1 %d 0 %d %d 0 0 0 0 0 0\ncpu1 %d 0 %d %d", &user[0], &system[0], &idle[0], &user[1], &system[1], &idle[1])
	if busy := user[1] + system[1] - user[0] - system[0]; busy > 1 || idle[1]-idle[0] < 49 {
		t.Errorf("CPU 1 had nothing to run for half a second, and /proc/stat says:\n%s", out)
	}
}

func TestShootdownsAreTracedAndDrawn(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "run.jsonl")
	r := tidemark(t, "run", "--cpus", "8", "--trace", file, cProgram(t, "guest/shootdown"))
	var page trace.Hex
	if _, err := fmt.Sscanf(r.Stdout, "%v", &page); err != nil || r.Status != 0 {
		t.Fatal(r)
	}
	run, err := trace.Read(strings.NewReader(read(t, file)))
	must(t, err)
	at := slices.IndexFunc(run.Events, func(e trace.Event) bool { return e.Kind == "shootdown" && e.Addr == page })
	if at < 0 {
		t.Fatalf("no shootdown of %v is in the trace", page)
	}
	if e := run.Events[at]; run.Header.CPUs != 8 || e.CPU != 1 || !slices.Equal(e.Stopped, []int{2}) {
		t.Errorf("got %d CPUs and %+v; want 8, and CPU 1 to stop CPU 2", run.Header.CPUs, e)
	}

	b := openPage(t, pageOf(t, "--show", "all", "--from", fmt.Sprint(at), file))
	b.resize(800, 600)
	b.goTo(0)
	b.press("d")
	b.shows("sentence", "TLB shootdown: CPU 1 is about to change the page at "+page.String(), "interrupts CPU 2,")
	b.is(`[...document.querySelectorAll(".cpu.acting, .cpu.interrupted")].map((cpu) => cpu.textContent).join()`, "1,2")
	b.is(misfits, "")
}

func TestATraceOfOneCPUNamesNone(t *testing.T) {
	t.Parallel()
	r := kerneltest.Run(t, machine{CPUs: 1, Trace: true}, "sh", "-c", "ls | cat")
	if r.Trace.Header.CPUs != 0 || slices.ContainsFunc(r.Trace.Events, func(e trace.Event) bool { return e.CPU != 0 || e.Kind == "shootdown" }) {
		t.Error("the trace speaks of other CPUs")
	}
}

func TestGDBShowsEachCPU(t *testing.T) {
	t.Parallel()
	program := compile(t, "guest/shootdown", "gcc", "-g", "-O0", "-static", "-pthread")
	askGDB(t, []string{"--cpus", "3", program}, []exchange{
		{"break unmap", ""},
		{"continue", "Thread 2 hit Breakpoint 1, unmap"},
		{"info threads", "CPU#2"},
		{"cpus", "  1      2 in ring 3"},
		{"break tidemark/mm/shootdown.(*TLBs).Invalidate", ""},
		{"continue", "Thread 2 hit Breakpoint 2"},
		{"cpus", "  1      2 in the kernel"},
		{"cpus", "  2      3 idle or waiting"},
		{"thread 1", "Switching to thread 1"},
		{"walk &laps", "has no page"},
		{"thread 3", "Switching to thread 3"},
		{"walk &laps", "is at physical address"},
		{"delete", ""},
		{"continue", "exited normally"},
	})
}
