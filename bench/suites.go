package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// A suite is one program in testdata, which prints a time for each of its rows.
type suite struct {
	name     string
	rows     []row
	target   float64 // for the geometric mean
	swapRow  string  // one that runs alone, on a machine that is too small for it
	usesDisk bool    // each run gets a new image from mke2fs
	helpers  func(scratch string) []string

	program string   // set by build
	flags   []string // for either launcher
}

// A row's target is the minimum ratio that we aim for.
type row struct {
	name   string
	target float64
}

func rows(target float64, names string) (list []row) {
	for name := range strings.FieldsSeq(names) {
		list = append(list, row{name: name, target: target})
	}
	return list
}

const swapTarget = 4

var suites = []suite{
	{
		name: "vmbench", target: 3.5, swapRow: "swap_page",
		rows: append(rows(1.4, `null_call brk_grow_shrink brk_page_cycle mmap_page_cycle heap_fill_page heap_sparse_page
			fill_and_cow_page fork_wait fork_exec_wait pipe_round_trip`), rows(swapTarget, "swap_page")...),
	},
	{
		name: "workbench", target: 2.5, swapRow: "swap_random_page",
		rows: slices.Concat(rows(0.9, "read_clock"), rows(1.2, `read_fresh_page malloc_mix move_16_mib fork_64_mib trap_page thread_join
			futex_round_trip pipe_64_kib file_64_kib mapped_file_page create_stat_unlink`), rows(swapTarget, "swap_random_page")),
	},
	{
		name: "diskbench", target: 1.5, usesDisk: true,
		rows: rows(0.9, "sequential_write_64_kib sequential_read_64_kib random_read_4_kib small_file append_and_fsync"),
	},
	{
		name: "wholebench", helpers: wholePrograms,
		rows: rows(0.95, "shell_script sort_and_gzip lua_starts go_test malloc_threads"),
	},
}

var boot = row{name: "boot", target: 10}

func (s *suite) build(scratch string) {
	s.program = filepath.Join(scratch, s.name)
	run("gcc", "-O2", "-static", "-pthread", "-o", s.program, "bench/testdata/"+s.name+".c")
	if s.helpers != nil {
		for _, file := range s.helpers(scratch) {
			s.flags = append(s.flags, "--add", file)
		}
	}
}

// run returns what the suite prints under a launcher.
func (s *suite) run(launcher string) string {
	command := slices.Concat([]string{launcher, "--mem", "256", "--swap", "0"}, s.flags)
	if s.usesDisk {
		image := s.program + ".img"
		run("/sbin/mke2fs", "-q", "-t", "ext3", image, "1G")
		defer os.Remove(image)
		defer run("sh", "-c", `/sbin/e2fsck -fn "$0" 2>&1`, image)
		command = append(command, "--disk", image)
	}
	out := run(append(command, s.program)...).out
	if s.swapRow != "" {
		out += run(launcher, "--mem", "128", "--swap", "512", s.program, s.swapRow).out
	}
	return out
}
