package procfs

import (
	"fmt"
	"io"
	"strings"
	"time"

	"tidemark/abi"
)

// The files that describe the processors, and how they have spent their time.

// featureNames are Linux's, for the bits of proc.Config.Features.
var featureNames = strings.Fields(`fpu vme de pse tsc msr pae mce cx8 apic - sep mtrr pge mca cmov
	pat pse36 pn clflush - dts acpi mmx fxsr sse sse2 ss ht tm ia64 pbe`)

func (p *procfs) writeCPUInfo(w io.Writer) {
	var flags []string
	for bit, name := range featureNames {
		if p.k.Features&(1<<bit) != 0 && name != "-" {
			flags = append(flags, name)
		}
	}
	flags = append(flags, "lm")
	cpus := p.k.Sched.CPUs()
	for cpu := range cpus.All() { // they are the cores of one chip
		fmt.Fprintf(w, "processor\t: %d\nmodel name\t: QEMU Virtual CPU\nphysical id\t: 0\n", cpu)
		fmt.Fprintf(w, "siblings\t: %d\ncore id\t\t: %d\ncpu cores\t: %d\n", cpus.Len(), cpu, cpus.Len())
		fmt.Fprintf(w, "flags\t\t: %s\n\n", strings.Join(flags, " "))
	}
}

func (p *procfs) writeStat(w io.Writer) {
	line := func(name string, cpus abi.CPUSet) {
		spent := p.k.TimeOf(cpus)
		fmt.Fprintf(w, "%s %d 0 %d %d %d 0 0 0 0 0\n", name, ticks(spent.User), ticks(spent.System), ticks(spent.Idle), ticks(spent.IOWait))
	}
	all := p.k.Sched.CPUs()
	line("cpu ", all)
	for cpu := range all.All() {
		line(fmt.Sprintf("cpu%d", cpu), cpu.Set())
	}
	fmt.Fprintln(w, "btime", int64(p.k.Booted/time.Second))
	fmt.Fprintln(w, "processes", p.k.Stats().Forks)
	runnable, blocked := p.k.ActiveThreads()
	fmt.Fprintln(w, "procs_running", runnable)
	fmt.Fprintln(w, "procs_blocked", blocked)
}

func (p *procfs) writeUptime(w io.Writer) {
	idle := p.k.TimeOf(p.k.Sched.CPUs()).Idle
	fmt.Fprintf(w, "%.2f %.2f\n", p.k.Sched.Now().Seconds(), idle.Seconds())
}

// listCPUs writes a set as Linux does, such as 0-2,5.
func listCPUs(set abi.CPUSet) string {
	var runs []string
	for first := range set.All() {
		if first > 0 && set.Has(first-1) {
			continue
		}
		last := first
		for set.Has(last + 1) {
			last++
		}
		if last == first {
			runs = append(runs, fmt.Sprint(first))
		} else {
			runs = append(runs, fmt.Sprintf("%d-%d", first, last))
		}
	}
	return strings.Join(runs, ",")
}
