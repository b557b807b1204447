package tests

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"tidemark/internal/image"
	"tidemark/kerneltest"
)

func TestBrkdemo(t *testing.T) {
	t.Parallel()
	out := succeed(t, machine{Mem: 96, Swap: 128}, "brkdemo")
	contains(t, out, "256 pages reserved, 0 resident", "256 pages reserved, 10 resident", "EINVAL: ", "ENOMEM: 1048577 bytes", "EAGAIN: ", "read back intact")
	if !regexp.MustCompile(`resident, \d{3,} swapped`).MatchString(out) {
		t.Errorf("nothing was swapped:\n%s", out)
	}
}

// The manual shows what `dialects` prints, but for the two rows that depend on how the program was linked.
func TestDialectsCommandMatchesTheManual(t *testing.T) {
	t.Parallel()
	manual := strings.Join(strings.Fields(read(t, "../docs/brk.md")), " ")
	rows := strings.Split(succeed(t, machine{}, "dialects"), "\n")
	for _, row := range rows[:15] {
		if !strings.HasPrefix(row, "First break") && !strings.HasPrefix(row, "Largest heap") {
			contains(t, manual, strings.Join(strings.Fields(row), " "))
		}
	}
}

func TestHeapScriptsAsPeopleSaveThem(t *testing.T) {
	t.Parallel()
	const script = "# a comment\nsbrk 1M\ntouch 8K\n\nlimit 2M\nsbrk 1025k\nbrk start\ndialect solaris\nsbrk 1\n"
	wide := "\xff\xfe"
	for _, unit := range utf16.Encode([]rune(script)) {
		wide += string([]byte{byte(unit), byte(unit >> 8)})
	}
	for name, text := range map[string]string{
		"plain": script, "CRLF and BOM": "\ufeff" + strings.ReplaceAll(script, "\n", "\r\n"), "UTF-16": wide, "CR": strings.ReplaceAll(script, "\n", "\r"),
	} {
		parallel(t, name, func(t *testing.T) {
			contains(t, succeed(t, machine{Stdin: strings.NewReader(text)}, "heap"),
				"256 reserved, 0 resident, 0 swapped", "256 reserved, 2 resident", "ENOMEM: 2098176 bytes of data is over the data limit, 2097152", "(start + 8 bytes)")
		})
	}
	r := kerneltest.Run(t, machine{Stdin: strings.NewReader("map\nsbrk lots\n")}, "heap")
	contains(t, r.String(), "status 1", "[stack]", `line 2: "lots" is not a size`)
}

func TestShellAndTools(t *testing.T) {
	t.Parallel()
	for script, want := range map[string]string{
		`echo one two | cat >/tmp/f; echo three >>/tmp/f; grep -n t </tmp/f; wc /tmp/f; grep -c zz /tmp/f; echo $?`:        "^1:one two\n2:three\n2 3 14 /tmp/f\n0\n1\n$",
		`mkdir -p a/b; cp /etc/group a; mv a/group a/b/g; chmod 600 a/b/g; ls -l a/b; rm -r a; ls; cat a 2>&1 | head -n 1`: "^-rw------- +10 g\ncat: open a: no such file",
		`sleep 100 & ps; kill $!; wait $!; echo $?`:                          `(?s)RSS.*sleep 100\n.*\n143\n$`,
		`free -m; pmap $$ | grep -c "^0.*stack"`:                             `(?s)Swap: +512 +0 +512\nCommit:.*\n1\n$`,
		`(ulimit -d 64; ulimit -d; echo sbrk 65K | heap); ulimit -d`:         `(?s)^64\n.*over the data limit, 65536\n.*unlimited\n$`,
		`dialect hpux sh -c dialect; dialect; dialect vms true 2>&1`:         `^hpux\nnative\n.*choose from native, linux, freebsd`,
		`echo 'echo "$0 $1"' >s; chmod +x s; s x; A=1 env | grep A=; nope`:   "^/job/s x\nA=1\n$",
		`help | grep -c brkdemo; sleep 100 & poweroff; sleep 100; echo late`: "^1\n$",
	} {
		parallel(t, strings.Fields(script)[0], func(t *testing.T) {
			if r := kerneltest.Run(t, machine{}, "sh", "-c", script); !regexp.MustCompile(want).MatchString(r.Stdout) {
				t.Errorf("%s\nwant %q, got %v", script, want, r)
			}
		})
	}
	if r := kerneltest.Run(t, machine{}, "box"); !slices.Equal(strings.Fields(r.Stderr)[2:], image.BoxTools) {
		t.Errorf("/bin links to %v, but %s", image.BoxTools, r.Stderr)
	}
}

// Each kind of file that cannot run is refused with its cause.
func TestProgramsThatCannotRun(t *testing.T) {
	t.Parallel()
	good := read(t, compile(t, "both/ordinary", "gcc", "-static", "-pthread"))
	for cause, contents := range map[string]string{
		"truncated: its headers":       good[:100],
		"truncated: segment":           good[:len(good)/2],
		"another CPU":                  good[:18] + "\xb7" + good[19:],
		"its interpreter is /no/ld.so": read(t, compile(t, "both/ordinary", "gcc", "-pthread", "-Wl,--dynamic-linker=/no/ld.so")),
		"it is damaged":                read(t, compile(t, "both/ordinary", "gcc", "-pthread"))[:2000],
		"not a linked program":         read(t, compile(t, "both/ordinary", "gcc", "-c")),
		"neither an ELF program nor":   "",
		"carriage return":              "#!/bin/sh\r\necho hi\r\n",
		"byte-order mark":              "\ufeff#!/bin/sh\necho hi\n",
		"UTF-16":                       "\xff\xfe#\x00!\x00",
		`"/bin/bash", which is not in`: "#!/bin/bash\n",
	} {
		parallel(t, cause, func(t *testing.T) {
			r := tidemark(t, "run", write(t, "prog", contents))
			contains(t, r.String(), "status 126\n--- stderr\ntidemark: cannot run /job/prog: ", cause)
		})
	}
	script := write(t, "fine", "#!/usr/bin/env sh\necho \"$0\" $#\n")
	os.Chmod(script, 0o644)
	contains(t, succeed(t, machine{}, script, "a"), "/job/"+filepath.Base(script)+" 1\n")
}
