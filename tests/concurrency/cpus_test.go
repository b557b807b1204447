package concurrency

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"tidemark/kerneltest"
	. "tidemark/tests/harness"
	"tidemark/trace"
)

func TestCPUCallsSameAsLinux(t *testing.T) {
	t.Parallel()
	for _, cpus := range []int{1, 2, 4} {
		Parallel(t, fmt.Sprint(cpus), func(t *testing.T) { Agree(t, Machine{CPUs: cpus}, CProgram(t, "both/cpus")) })
	}
}

// Each case repeats until it sees what it looks for, so a busy host only makes it take longer.
func TestWhatOnlySeveralCPUsDo(t *testing.T) {
	t.Parallel()
	Succeed(t, Machine{CPUs: 2, Mem: 64, Swap: NoSwap, Overcommit: "always"}, CProgram(t, "guest/parallel"))
}

// wantNoStaleTranslation checks that no CPU uses a stale TLB entry. Threads write for some seconds, while another thread unmaps,
// protects, forks and swaps.
func wantNoStaleTranslation(t *testing.T, cpus, seconds int) {
	m := Machine{CPUs: cpus, Mem: 32, Timeout: time.Duration(seconds)*time.Second + 2*time.Minute}
	out := Succeed(t, m, CProgram(t, "guest/stale"), fmt.Sprint(seconds))
	var disturbances, rounds, shootdowns, pagesOut int
	fmt.Sscanf(out, "%d disturbances, %d rounds, %d shootdowns, %d pages out", &disturbances, &rounds, &shootdowns, &pagesOut)
	if t.Log(out); rounds == 0 || shootdowns == 0 || pagesOut == 0 {
		t.Error("the test program no longer causes TLB shootdowns and swapping")
	}
}

func TestNoCPUUsesAStaleTranslation(t *testing.T) {
	t.Parallel()
	for _, cpus := range []int{2, 4} {
		Parallel(t, fmt.Sprint(cpus), func(t *testing.T) { wantNoStaleTranslation(t, cpus, 2) })
	}
}

func TestTheShellOnEightCPUs(t *testing.T) {
	t.Parallel()
	const script = `nproc; grep -c ^processor /proc/cpuinfo; grep -c '^cpu[0-9]' /proc/stat; taskset -c 1,3-5,7 grep allowed /proc/self/status
		taskset -c 6-99 nproc; taskset -c 8 true; taskset -c 3-1 true; ls /bin | grep nproc | wc -l`
	r := Tidemark(t, "run", "--cpus", "8", "sh", "-c", script)
	Contains(t, r.Stdout, "8\n8\n8\nCpus_allowed:\tba\nCpus_allowed_list:\t1,3-5,7\n2\n1\n")
	Contains(t, r.Stderr, "none of the CPUs 8", `"3-1" is not a list of CPUs`)
}

func TestWrongNumbersOfCPUs(t *testing.T) {
	t.Parallel()
	for flags, want := range map[string]string{
		"--cpus 0":          "1 to 8",
		"--cpus 9":          "1 to 8",
		"--cpus two":        "1 to 8",
		"--cpus 2 --seed 1": "one CPU",
	} {
		Contains(t, Tidemark(t, slices.Concat([]string{"run"}, strings.Fields(flags), []string{"true"})...).String(), "status 125", want)
	}
}

func TestAnIdleCPUIsHalted(t *testing.T) {
	t.Parallel()
	guest := kerneltest.Start(t, Machine{CPUs: 2}, "taskset", "-c", "0", "sh", "-c", "while :; do :; done")
	ticks := func() (busy, idle int) {
		_, line, _ := strings.Cut(string(guest.ReadFile("/proc/stat")), "cpu1 ")
		var user, system int
		fmt.Sscanf(line, "%d 0 %d %d", &user, &system, &idle)
		return user + system, idle
	}
	busySince, idleSince := ticks()
	Eventually(t, "CPU 1 to be idle for 20 ticks, and busy for none", func() bool {
		busy, idle := ticks()
		if busy > busySince {
			busySince, idleSince = busy, idle
		}
		return idle-idleSince >= 20
	})
}

// OSTEP's first example of a race condition, in chapter 2. The threads are restarted until an update is lost.
func TestTheTextbooksRaceNeedsNoFlag(t *testing.T) {
	t.Parallel()
	Succeed(t, Machine{CPUs: 1}, CProgram(t, "guest/race"))
}

func TestATraceOfOneCPUNamesNone(t *testing.T) {
	t.Parallel()
	r := kerneltest.Run(t, Machine{CPUs: 1, Trace: true}, "sh", "-c", "ls | cat")
	if r.Trace.Header.CPUs != 0 || slices.ContainsFunc(r.Trace.Events, func(e trace.Event) bool { return e.CPU != 0 || e.Kind == "shootdown" }) {
		t.Error("the trace mentions other CPUs")
	}
}
