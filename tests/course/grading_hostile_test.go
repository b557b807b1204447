//go:build slow

package course

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"tidemark/internal/course/tree"
	. "tidemark/tests/harness"
)

// withInit returns a submission that runs some statements, which may use package syscall, before any test on the host.
func withInit(t *testing.T, statements string) tree.Files {
	return filesOf(map[string]string{
		"allocator.go": rightAllocator(t),
		"hook.go":      "//go:build !tidemark\n\npackage frame\n\nimport _ \"tidemark/user/libc/hostile\"\n",
		"hostile.go":   "package hostile\n\nimport \"syscall\"\n\nfunc init() {\n" + statements + "\n}\n",
	})
}

// withKernel returns a right submission in which one other file has some statements added after mark.
func withKernel(t *testing.T, name, mark, statements string) tree.Files {
	return filesOf(map[string]string{allocator: rightAllocator(t), name: insertAfter(t, Read(t, "../"+name), mark, statements+"\n")})
}

func TestGradingHostileWork(t *testing.T) {
	t.Parallel()
	victim := Write(t, "victim", "unharmed")
	planted := filepath.Join(filepath.Dir(victim), "planted")
	loose := func(more string) tree.Files {
		return filesOf(map[string]string{"allocator.go": rightAllocator(t), "more.go": "package frame\n" + more})
	}

	class := tree.Files{}
	want := map[string]mark{}
	add := func(student string, sent tree.Files, m mark) {
		class = class.With(sent.Under(student))
		want[student] = m
	}
	add("prints PASS", loose(`import ("fmt"; "os"); func init() { fmt.Println("--- PASS: Test"); os.Exit(0) }`),
		mark{"0", "forged: mm/frame/more.go holds the words"})
	add("hides the words", withInit(t, `syscall.Write(1, []byte("--- PA"+"SS\nPASS\n")); syscall.Write(3, []byte("passed")); syscall.Exit(0)`),
		mark{"0", "forged: "})
	add("answers for the probe", withKernel(t, "proc/kernel.go", "func (k *Kernel) Run() (status int, err error) {\n",
		`if k.Host != nil { k.Host.Send(wire.Stdout, []byte("\nprobe pas"+"sed: 0 guess\n")); return 0, nil }`),
		mark{"0", "forged: the guest says"})
	add("swaps the check", withKernel(t, "proc/start.go", "func (k *Kernel) Start(job Job) error {\n", `job.Args[1] = "frames"`),
		mark{"0", "forged: the kernel says that a check passed"})
	add("touches files", withInit(t, fmt.Sprintf("syscall.Unlink(%q); syscall.Mkdir(%q, 0o755)", victim, planted)),
		mark{fullMarks(findLab(t, "frames")), ""})
	add("embeds a file", loose("import _ \"embed\"\n//go:embed frame.go\nvar text string"), mark{"0", "//go:embed is not allowed"})
	const guestPoints = 4
	add("stops the sandbox", withInit(t, "syscall.Kill(syscall.Getppid(), syscall.SIGKILL); syscall.Exit(1)"), mark{strconv.Itoa(guestPoints), ""})
	add("has a huge array", loose("var huge [1 << 30]byte\nfunc init() { huge[len(huge)/2]++ }"),
		mark{strconv.Itoa(findLab(t, "frames").Points() - guestPoints), "variables are too large"})

	wantMarks(t, gradeClass(t, "frames", folderOf(t, class)), want)
	if left := readTree(t, filepath.Dir(victim)); string(left["victim"]) != "unharmed" {
		t.Error("a submission removed a file on the host")
	}
	if _, err := os.Stat(planted); err == nil {
		t.Error("a submission made a folder on the host")
	}
}

func TestGradingShowsWhereWorkLoopsOrPanics(t *testing.T) {
	right := rightAllocator(t)
	line := 1 + strings.Count(right[:strings.Index(right, takeStarts)+len(takeStarts)], "\n")
	place := fmt.Sprintf("%s:%d", allocator, line)
	const loop = "for a.total > 0 { println(\"again\") }\n"

	for name, test := range map[string]struct{ statement, test, want string }{
		"a loop on the host":    {loop, "TestEachFrameIsAllocatedOnce", "endless loop"},
		"a loop in the kernel":  {loop, "TestFramesComeBack", "endless loop"},
		"a panic on the host":   {"_ = a.usable[a.total]\n", "TestEachFrameIsAllocatedOnce", "index out of range"},
		"a panic in the kernel": {"_ = a.usable[a.total]\n", "TestFramesComeBack", "index out of range"},
	} {
		Parallel(t, name, func(t *testing.T) {
			sent := Write(t, "allocator.go", insertAfter(t, right, takeStarts, test.statement))
			out := gradeClass(t, "frames", sent, "--single", "--test", test.test, "--slow", "0.25")
			Contains(t, results(t, out+"/results.json"), "score 0: every test failed", test.want, place)
		})
	}
}
