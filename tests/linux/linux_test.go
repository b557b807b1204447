package linux

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"tidemark/kerneltest"
	. "tidemark/tests/harness"
)

func TestSameAsLinux(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"raw_brk", "mappings", "processes", "signals", "files", "flags", "loading", "jobs", "streams", "quick", "ipc", "everyday", "names"} {
		Parallel(t, name, func(t *testing.T) { Agree(t, Machine{}, CProgram(t, "both/"+name)) })
	}
}

func TestRandomSequencesSameAsLinux(t *testing.T) {
	t.Parallel()
	for seed := range 6 {
		Parallel(t, fmt.Sprint(seed), func(t *testing.T) {
			Agree(t, Machine{Mem: 32, Swap: 32}, CProgram(t, "both/sequence"), fmt.Sprint(seed), "4000")
		})
	}
}

func TestEveryKindOfStaticProgram(t *testing.T) {
	t.Parallel()
	for name, command := range map[string][]string{"glibc": {"gcc", "-static"}, "glibc PIE": {"gcc", "-static-pie"}, "musl": {"musl-gcc", "-static"}} {
		Parallel(t, name, func(t *testing.T) {
			Agree(t, Machine{Mem: 32, Swap: NoSwap}, Compile(t, "both/ordinary", append(command, "-pthread")...), "an argument")
		})
	}
	Parallel(t, "Go", func(t *testing.T) { Agree(t, Machine{}, GoProgram(t, "outside", "./hello"), "an argument") })
}

func TestBusyboxSameAsLinux(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"text", "files", "processes"} {
		Parallel(t, name, func(t *testing.T) {
			const setUp = `mkdir bin work; "$(readlink /proc/$$/exe)" --install -s bin; export PATH="$PWD/bin" LC_ALL=C TZ=UTC; cd work; umask 022; `
			Agree(t, Machine{}, Busybox(t), "sh", "-c", setUp+Read(t, "testdata/scripts/"+name+".sh"))
		})
	}
}

// Packages of Go's standard library, and the tests of each that are left out. docs/our-tests.md says why.
var standardPackages = map[string]string{
	"bufio": "", "bytes": "", "container/list": "", "context": "ExampleAfterFunc_connection", "encoding/binary": "", "errors": "",
	"io": "", "sort": "", "strings": "", "sync": "", "sync/atomic": "",
}

func TestGoStandardLibrary(t *testing.T) {
	t.Parallel()
	for pkg, skip := range standardPackages {
		Parallel(t, pkg, func(t *testing.T) { RunStandardPackage(t, pkg, skip) })
	}
}

func TestAnswersThatTheHostCannotGive(t *testing.T) {
	t.Parallel()
	program := CProgram(t, "guest/answers")
	Contains(t, Succeed(t, Machine{Dialect: "linux", Overcommit: "heuristic"}, program), "4 passed, 0 failed")
	Contains(t, kerneltest.Run(t, Machine{}, program, "--int80").String(), "status 139", "use `syscall`")

}

// Each kind of file that cannot run is refused with its cause.
func TestProgramsThatCannotRun(t *testing.T) {
	t.Parallel()
	good := Read(t, Compile(t, "both/ordinary", "gcc", "-static", "-pthread"))
	for cause, contents := range map[string]string{
		"truncated: its headers":       good[:100],
		"truncated: segment":           good[:len(good)/2],
		"another CPU":                  good[:18] + "\xb7" + good[19:],
		"its interpreter is /no/ld.so": Read(t, Compile(t, "both/ordinary", "gcc", "-pthread", "-Wl,--dynamic-linker=/no/ld.so")),
		"it is damaged":                Read(t, Compile(t, "both/ordinary", "gcc", "-pthread"))[:2000],
		"not a linked program":         Read(t, Compile(t, "both/ordinary", "gcc", "-c")),
		"neither an ELF program nor":   "",
		"carriage return":              "#!/bin/sh\r\necho hi\r\n",
		"byte-order mark":              "\ufeff#!/bin/sh\necho hi\n",
		"UTF-16":                       "\xff\xfe#\x00!\x00",
		`"/bin/bash", which is not in`: "#!/bin/bash\n",
	} {
		Parallel(t, cause, func(t *testing.T) {
			r := Tidemark(t, "run", Write(t, "prog", contents))
			Contains(t, r.String(), "status 126\n--- stderr\ntidemark: cannot run /job/prog: ", cause)
		})
	}
	script := Write(t, "fine", "#!/usr/bin/env sh\necho \"$0\" $#\n")
	os.Chmod(script, 0o644)
	Contains(t, Succeed(t, Machine{}, script, "a"), "/job/"+filepath.Base(script)+" 1\n")
}

func TestCShimBesideMalloc(t *testing.T) {
	t.Parallel()
	for _, compiler := range []string{"gcc -static", "gcc", "musl-gcc -static", "musl-gcc"} {
		Parallel(t, compiler, func(t *testing.T) { WantShimBesideMalloc(t, compiler) })
	}
}
