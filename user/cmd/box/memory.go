//go:build linux

package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"tidemark/user/internal/procinfo"
	"tidemark/user/size"
)

func free(_ []string, opts options) error {
	m, err := procinfo.Figures("/proc/meminfo")
	if err != nil {
		return err
	}
	unitName := "KiB"
	unit := int64(size.KiB)
	if opts['m'] {
		unitName = "MiB"
		unit = size.MiB
	}
	fmt.Fprintf(out, "%-7s %10s %10s %10s\n", unitName, "total", "used", "free")
	row := func(name string, total, free int64) {
		used := total - free
		fmt.Fprintf(out, "%-7s %10d %10d %10d\n", name, total/unit, used/unit, divideDown(free, unit))
	}
	row("Mem:", m["MemTotal"], m["MemFree"])
	row("Swap:", m["SwapTotal"], m["SwapFree"])
	row("Commit:", m["CommitLimit"], m["CommitLimit"]-m["Committed_AS"])
	return nil
}

// divideDown divides and rounds down, even for a negative number. With overcommit, the free amount can be negative.
func divideDown(n, unit int64) int64 {
	if n%unit < 0 {
		return n/unit - 1
	}
	return n / unit
}

// ps lists all that it can, even if it cannot read the whole of /proc.
func ps([]string, options) error {
	entries, listErr := os.ReadDir("/proc")
	var pids []int
	for _, e := range entries {
		if pid, err := strconv.Atoi(e.Name()); err == nil {
			pids = append(pids, pid)
		}
	}
	slices.Sort(pids)

	const row = "%5v %5v %9v %8v %8v %8v %v %v\n"
	fmt.Fprintf(out, row, "PID", "PPID", "VSZ", "DATA", "RSS", "SWAP", "S", "COMMAND")
	for _, pid := range pids {
		status, err := procinfo.Figures(fmt.Sprintf("/proc/%d/status", pid))
		if err != nil {
			continue // it has ended
		}
		kib := func(name string) int64 { return status[name] / size.KiB }
		command := commandLine(strconv.Itoa(pid))
		fmt.Fprintf(out, row, pid, status["PPid"], kib("VmSize"), kib("VmData"), kib("VmRSS"), kib("VmSwap"), state(pid), command)
	}
	return listErr
}

// state returns the letter for a process's state. Any of its threads can make that D, waiting for a disk, or else R, running.
func state(pid int) string {
	letterIn := func(statFile string) string {
		text, _ := os.ReadFile(statFile) // it may have ended
		afterName := strings.Fields(string(text[bytes.LastIndexByte(text, ')')+1:]))
		if len(afterName) == 0 {
			return "?"
		}
		return afterName[0]
	}
	letter := letterIn(fmt.Sprintf("/proc/%d/stat", pid))
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/stat", pid)) // the pattern is valid
	for _, thread := range threads {
		if own := letterIn(thread); own == "D" || own == "R" && letter != "D" {
			letter = own
		}
	}
	return letter
}

func commandLine(pid string) string {
	text, _ := os.ReadFile("/proc/" + pid + "/cmdline") // it may have ended
	if len(text) == 0 && pid == "1" {                   // on Tidemark, the kernel itself adopts orphans
		return "[init]"
	}
	if len(text) == 0 {
		return "<defunct>"
	}
	return strings.TrimSpace(strings.ReplaceAll(string(text), "\x00", " "))
}

func pmap(args []string, _ options) error { return each(args, printMap) }

func printMap(pid string) error {
	text, err := os.ReadFile("/proc/" + pid + "/maps")
	if err != nil {
		return fmt.Errorf("there is no process %s", pid)
	}
	fmt.Fprintf(out, "%s: %s\n", pid, commandLine(pid))

	// A line is: start-end permissions offset device inode [name]
	const permissionsField, nameField = 1, 5
	var total uint64
	for line := range strings.Lines(string(text)) {
		var start, end uint64
		if _, err := fmt.Sscanf(line, "%x-%x", &start, &end); err != nil {
			return err
		}
		fields := strings.Fields(line)
		name := strings.Join(fields[nameField:], " ")
		if name == "" {
			name = "[anon]"
		}
		length := end - start
		total += length
		fmt.Fprintf(out, "%016x %8dK %s %s\n", start, length/size.KiB, fields[permissionsField], name)
	}
	fmt.Fprintf(out, "%-16s %8dK\n", "total", total/size.KiB)
	return nil
}
