package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/pflag"
	"golang.org/x/term"

	"tidemark/abi"
	"tidemark/internal/launch"
)

// machineFlags are the flags that describe a machine, which run and debug share.
type machineFlags struct {
	parsed    launch.Config
	traceFile string
	showLog   bool
	flags     *pflag.FlagSet
}

func defineMachine(flags *pflag.FlagSet) *machineFlags {
	m := &machineFlags{flags: flags}
	c := &m.parsed
	c.Mem = launch.DefaultMem
	c.Swap = launch.DefaultSwap
	c.DiskSize = launch.DefaultDiskSize

	flags.SetInterspersed(false) // flags after the program's name are the program's
	flags.Var((*mebibytes)(&c.Mem), "mem", "size of RAM, at least 32; you may add a unit, as in 1G")
	flags.Var((*mebibytes)(&c.Swap), "swap", "size of swap; 0 for none")
	flags.Var((*cpuCount)(&c.CPUs), "cpus", "number of CPUs, from 1 to 8 (default 1)")
	flags.StringVar(&c.Disk, "disk", "", "mount the ext3 image in `FILE` at /disk, and create it if it does not exist")
	flags.Var((*mebibytes)(&c.DiskSize), "disk-size", "size of a new image for --disk")
	flags.Var((*milliseconds)(&c.DiskDelay), "disk-delay", "make every disk request take this many milliseconds longer, to show blocking and thrashing")
	flags.Var((*seconds)(&c.Timeout), "timeout", "stop the machine after this long, and exit with status 124")
	flags.Var((*seed)(&c.Seed), "seed", "make the run exactly repeatable; each seed, from 1 up, preempts threads at different instructions")
	flags.Var((*instructions)(&c.Budget), "budget", "with --seed, stop after this many instructions, such as 2G, and exit with status 124")
	flags.Var((*faultList)(&c.Faults), "fail", "make the Nth request of a KIND fail: memory, brk, swap-read or swap-write; with N+, all later requests fail too; power:N cuts the power at the Nth write to --disk (repeatable)")
	flags.StringArrayVar(&c.Add, "add", nil, "copy a `FILE` or directory into the guest's working directory (repeatable)")
	flags.BoolVar(&c.Tools, "tools", false, "give the guest this computer's gcc, make, vi, git, python and other programs, and 1G of RAM")
	flags.StringArrayVar(&c.Host, "host", nil, "make the host's `FILE` or directory visible at the same path in the guest; the guest's changes do not reach the host (repeatable)")
	flags.StringArrayVar(&c.Get, "get", nil, "copy the guest's `FILE` or directory into the current directory when the program ends (repeatable)")
	flags.StringArrayVar(&c.Env, "env", nil, "set `NAME=value` in the program's environment (repeatable)")
	flags.StringVar(&c.Dialect, "dialect", "native", "the `NAME` of the system whose brk rules programs follow: "+strings.Join(abi.Dialects[:], ", "))
	flags.StringVar(&c.Overcommit, "overcommit", "strict", "the `MODE` of commit accounting: strict, heuristic or always")
	flags.StringVar(&m.traceFile, "trace", "", "record what the memory system does in `FILE`, for tidemark view")
	flags.Var(straceFlag{c}, "strace", "print system calls on standard error: all, memory (those that map or unmap), or a list such as brk,mmap")
	flags.Lookup("strace").NoOptDefVal = "all" // what a bare --strace means
	flags.BoolVar(&m.showLog, "log", false, "print the kernel's log on standard error, while the machine runs")
	return m
}

// config returns the machine that will run args, once the flags are parsed.
func (m *machineFlags) config(args []string) (launch.Config, error) {
	c := m.parsed
	c.Stdin = os.Stdin
	c.Stdout = os.Stdout
	c.Stderr = os.Stderr
	c.Typed = term.IsTerminal(int(os.Stdin.Fd()))
	c.Warn = func(warning string) { complain(warning) }
	c.Images = bundled()

	// In launch.Config, 0 means the default. On the command line, it means none.
	if c.Mem == 0 {
		return c, errors.New("0 MiB is too little memory")
	}
	if !m.flags.Changed("mem") {
		c.Mem = 0 // the default depends on --tools
	}
	if c.DiskSize == 0 {
		return c, errors.New("0 MiB is too small for a disk")
	}
	if m.flags.Changed("disk") && c.Disk == "" {
		return c, errors.New("--disk needs the name of a file")
	}
	if c.Swap == 0 {
		c.Swap = launch.NoSwap
	}
	if m.showLog {
		c.LogTo = logWriter()
	}
	if m.traceFile != "" {
		if holdsProgram(m.traceFile) {
			const advice = "give the trace its own file name, as in --trace run.jsonl"
			return c, fmt.Errorf("--trace would overwrite the program %s: %s", m.traceFile, advice)
		}
		if c.Disk != "" && isSameFile(m.traceFile, c.Disk) {
			return c, fmt.Errorf("--trace would overwrite the disk image %s", c.Disk)
		}
		c.TraceTo = &lazyFile{name: m.traceFile}
	}
	if _, err := os.Stat("testdata"); err == nil && isGoTest(args) {
		c.Add = append(c.Add, "testdata")
	}
	_, err := c.CommandLine() // to find mistakes before anything is built
	return c, err
}

func isSameFile(a, b string) bool {
	first, _ := os.Stat(a)
	second, _ := os.Stat(b)
	return filepath.Clean(a) == filepath.Clean(b) || first != nil && second != nil && os.SameFile(first, second)
}
