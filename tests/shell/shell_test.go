package shell

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"tidemark/internal/launch/image"
	"tidemark/internal/testhost"
	"tidemark/kerneltest"
	. "tidemark/tests/harness"
)

// hostShell runs a shell on the host. Our shell is a Linux program, so its language can be tested without booting a guest.
func hostShell(t *testing.T, shell string, args ...string) *kerneltest.Result {
	t.Helper()
	testhost.NeedsLinux(t)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, shell, args...)
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "LC_ALL=C"}
	cmd.WaitDelay = time.Minute
	return OnHost(t, cmd)
}

func ourShell(t *testing.T) string { return GoProgram(t, ".", "../../user/cmd/sh") }

// withoutJobPadding removes the spaces after a job's state. Bash 5.3 prints more of them than earlier versions.
func withoutJobPadding(output string) string {
	return regexp.MustCompile(`Running +`).ReplaceAllString(output, "Running ")
}

// Each paragraph of the file is a script, which must give Bash's output and status.
func TestShellAgreesWithBash(t *testing.T) {
	t.Parallel()
	for script := range strings.SplitSeq(Read(t, "testdata/shell/like_bash.txt"), "\n\n") {
		title, _, _ := strings.Cut(strings.TrimPrefix(script, "# "), "\n")
		Parallel(t, title, func(t *testing.T) {
			file := Write(t, "script", script)
			want := hostShell(t, "bash", "-O", "lastpipe", file)
			got := hostShell(t, ourShell(t), file)
			if want.Stdout == "" || withoutJobPadding(got.Stdout) != withoutJobPadding(want.Stdout) || got.Status != want.Status {
				t.Errorf("%s\n\ngot %v\n\nBash gives %v", script, got, want)
			}
		})
	}
}

func TestShellExplainsMistakes(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		script string
		status int
		want   string
	}{
		{"echo ran; if", 2, "`if` must be followed by"},
		{"nosuch", 127, "nosuch: command not found"},
		{"cat <none", 1, "none: no such file"},
		{"echo 999>f", 1, "not a descriptor"},
		{"set -o vi", 2, `unknown option "vi": choose from`},
		{"declare -i n", 2, "unknown option i"},
		{"coproc cat", 2, "cannot run `coproc cat`"},
		{"((a[1]++))", 1, "only to a plain variable"},
		{"fg", 1, "no job control"},
		{"kill -WHAT 1x", 1, `unknown signal "WHAT"`},
		{"trap : URG", 1, "cannot be trapped"},
		{"exit now", 2, `"now" is not a whole number`},
		{"f() { f; }; f", 1, "nested more than 1000 deep"},
		{`printf 'echo a\recho b\r' >s; . ./s`, 2, "CR alone"},
		{`printf 'e\0c\0' >s; . ./s`, 2, "NUL bytes"},
		{"sh -c 'kill -9 $$' | cat", 137, "sh: killed"},
		{`ulimit -v 20000; "$0" -c : | cat`, 126, "cannot run: out of memory"},
		{`"$0" -c 'kill -QUIT $$; while :; do :; done'`, 131, "quit"},
	} {
		r := hostShell(t, ourShell(t), "-c", c.script, ourShell(t))
		if r.Status != c.status || r.Stdout != "" || strings.Count(r.Stderr, "\n") != 1 || !strings.Contains(r.Stderr, c.want) {
			t.Errorf("%s: %v\nwant status %d, and one line with %q", c.script, r, c.status, c.want)
		}
	}
}

func TestToolsLinkNothingHeavy(t *testing.T) {
	t.Parallel()
	list, err := image.Go(t.Context(), "..", nil, "list", "-deps", "./user/cmd/...")
	if err != nil {
		t.Fatal(err)
	}
	Contains(t, list, "mvdan.cc/sh/v3/expand")
	if heavy := regexp.MustCompile(`(?m)^(crypto|net)\b.*`).FindAllString(list, -1); heavy != nil {
		t.Errorf("the guest's programs link %v", heavy)
	}
}

// inOneMachine runs each script in turn, to save booting, and matches its output and errors.
func inOneMachine(t *testing.T, m Machine, wants map[string]string) {
	t.Helper()
	const divider = "=====\n"
	var scripts []string
	var all strings.Builder
	for script := range wants {
		scripts = append(scripts, script)
		fmt.Fprintf(&all, "{ %s\n} 2>&1; printf %q\n", script, divider)
	}
	outputs := strings.Split(Succeed(t, m, "sh", "-c", all.String()), divider)
	for i, script := range scripts {
		if !regexp.MustCompile("^(?:" + wants[script] + ")$").MatchString(outputs[i]) {
			t.Errorf("%s\nwant %q, got:\n%s", script, wants[script], outputs[i])
		}
	}
}

func TestToolsInTheGuest(t *testing.T) {
	t.Parallel()
	inOneMachine(t, Machine{}, map[string]string{
		`sleep 100 & pmap $! | head -n 1; kill %+; wait $!; echo $?`: `\d+: sleep 100\n143\n`,
		`cat <(echo a) - <<<b; (echo c; exit 3); echo $?`:            `a\nb\nc\n3\n`,

		`printf '%s\n' {1..12} >n; tail n | head -1; tail -n 1 n; tail -n +12 <n; tail -0 n; tail -n x`: `3\n12\n12\ntail: "x" is not a number of lines\n`,
		`>m; for c in 644 +t +x u+s,go-x a=r -t; do chmod $c m; ls -l m; done; chmod +q m`: `-rw-r--r-- +0 m\n-rw-r--r-T +0 m\n-rwxr-xr-t +0 m\n` +
			`-rwsr--r-T +0 m\n-r--r--r-- +0 m\n-r--r--r-- +0 m\nchmod: "\+q" is not a mode.*\n`,
		`ls -ld /tmp /bin/ls /dev/null`: `drwxrwxrwt +\d+ /tmp\nlrwxrwxrwx +3 /bin/ls -> box\ncrw-rw-rw- +1, 3 /dev/null\n`,

		`uname; uname -rm; uname -z`:                     `Linux\n\S+-tidemark x86_64\nusage: uname.*\n`,
		`clear`:                                          `\x1b\[H\x1b\[2J`,
		`/bin/time false; echo $?`:                       `real [\d.]+\nuser [\d.]+\nsys [\d.]+\npeak [1-9]\d* KiB resident\nfaults [1-9]\d* minor, \d+ major\n1\n`,
		`vmstat 0.01 2; vmstat 1 0`:                      ` +swpd +free .* id +wa +b\n( +0( +[1-9]\d*){2}( +\d+){9}\n){2}vmstat: .*at least 1\n`,
		`help | grep -c 'not limit mmap, so malloc can'`: `1\n`,
	})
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
		Parallel(t, strings.Fields(script)[0], func(t *testing.T) {
			if r := kerneltest.Run(t, Machine{}, "sh", "-c", script); !regexp.MustCompile(want).MatchString(r.Stdout) {
				t.Errorf("%s\nwant %q, got %v", script, want, r)
			}
		})
	}
	if r := kerneltest.Run(t, Machine{}, "box"); !slices.Equal(strings.Fields(r.Stderr)[2:], image.BoxTools) {
		t.Errorf("/bin links to %v, but %s", image.BoxTools, r.Stderr)
	}
}
