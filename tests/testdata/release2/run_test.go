package release2

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	k "tidemark/kerneltest"
	"tidemark/trace"
)

// run runs a command at the top of Tidemark's source, and returns its output.
func run(t *testing.T, line ...string) string {
	t.Helper()
	root, err := k.Source(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), line[0], line[1:]...)
	cmd.Dir = root
	cmd.Env = append(os.Environ(), "MAKEFLAGS=")
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%q: %v\n%s", line, err, out)
	}
	return string(out)
}

func want(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("want %q in:\n%s", part, got)
		}
	}
}

// Flags are parsed in order, so --help succeeds only if all before it are good.
func TestFlagsAndTargets(t *testing.T) {
	t.Parallel()
	const machine = " --cpus 2 --seed 7 --budget 2G --fail memory:3 --fail brk:1 --fail swap-read:2 --fail swap-write:1+" +
		" --host a --get b --log --strace=brk,memory"
	for _, line := range []string{
		"run --watch" + machine, "debug" + machine, "sweep --seeds 1-5 --each memory+" + machine,
		"view --from 1 --to 2 --show all --at start", "grade --sandbox k.img", "handin --lab brk --output f.zip -o f.zip", "solution",
	} {
		run(t, strings.Fields("scripts/tidemark.sh "+line+" --help")...)
	}
	want(t, run(t, "make", "-n", "handin", "solution", "view", "LAB=some-lab", "OUT=some-dir", "DEMO=some-demo"), "some-lab", "some-dir", "some-demo")
	dir := filepath.Join(t.TempDir(), "term")
	run(t, "scripts/tidemark.sh", "handout", "malloc,brk,frames,pagetable,lazy,mmap,cow,swap,limits,sched,futex,shootdown", dir)
}

func TestGuestProgram(t *testing.T) {
	t.Parallel()
	r := k.Run(t, k.Machine{Trace: true, CPUs: 2}, k.BuildGo(t, "./guest"))
	want(t, r.Stdout, "false true lock-limit 11\n0 0 0 3\n[]\n")
	if r.Trace.CPUs != 2 || !slices.ContainsFunc(r.Trace.Events, func(e trace.Event) bool { return e.Kind == "note" && e.Text == "noted" }) {
		t.Error("the trace lacks its CPUs, or the note")
	}
}

func TestGuestTools(t *testing.T) {
	t.Parallel()
	const script = `set -e; for p in brkdemo heap dialect dialects box free ps pmap vmstat time cat chmod clear cp echo env false grep head kill ls \
		mkdir mv nice nproc poweroff rm sleep tail taskset true uname wc; do test -x /bin/$p; done
		a=(x y); f() { local n=$((6 * 7)); echo "${a[1]}$n"; }; cat <(f); sleep 9 & kill %1; wait $! || echo $?`
	want(t, k.Run(t, k.Machine{}, "sh", "-c", script).String(), "status 0", "y42\n143")
	const commands = "sbrk 16K\nwrite 2 7\nread 2\nfork\nframes 3\npolicy fifo\nrefs 1 2 3 4 1 2 5 1 2 3 4 5\n"
	want(t, k.Run(t, k.Machine{Stdin: strings.NewReader(commands)}, "heap").String(), "status 0", "9 faults")
}

func TestSessionsSeedsFaultsAndFiles(t *testing.T) {
	t.Parallel()
	shown := filepath.Join(t.TempDir(), "shown")
	if err := os.WriteFile(shown, []byte("from the host\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	m := k.Machine{Host: []string{shown}, Get: []string{"got"}, GetTo: t.TempDir(), Keep: []string{"kept"}, Faults: []k.Fault{{Kind: k.BrkRequest, Nth: 1}}}
	g := k.Start(t, m, "heap")
	g.Send("sbrk 1M\n")
	g.Expect("EAGAIN")
	g.WriteFile("kept", []byte("k"), 0o644)
	g.Run("cp", shown, "got")
	g.CloseInput()
	r := g.Wait()
	got, _ := os.ReadFile(filepath.Join(m.GetTo, "got"))
	if string(got) != "from the host\n" || string(r.Files["kept"]) != "k" || len(r.Struck) != 1 {
		t.Errorf("got %q, and %+v", got, r)
	}

	if _, err := (k.Machine{Seed: 1, Budget: 5e7}).Run(t.Context(), "sh", "-c", "while :; do :; done"); !errors.Is(err, k.ErrTimeout) {
		t.Errorf("a spent budget gave %v", err)
	}
}
