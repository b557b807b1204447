package prepare

import (
	"os/exec"
	"strings"
	"testing"

	"tidemark/internal/course/tree"
)

func TestRules(t *testing.T) {
	ours := tree.Files{"mm/inspect_check.go": nil}
	for _, test := range []struct{ name, body, want string }{
		{name: "mm/a.go", body: `import ("container/heap"; "math/bits"; "slices"; "sort"; "fmt"; "tidemark/mm/lru")`},
		{name: "mm/a.go", body: `import "os"; var w = os.Stderr`},
		{name: "mm/a.go", body: "//go:noinline\nfunc f(os struct{ Exit int }) int { return os.Exit }"},
		{name: "user/malloc/a.go", body: `import "syscall"`},
		{name: "mm/_old.go", body: `not Go at all`},
		{name: "mm/a.go", body: `import "syscall"`, want: "mm/a.go:2: package syscall is not allowed"},
		{name: "mm/a.go", body: `import "C"`, want: "package C is not allowed"},
		{name: "mm/a.go", body: `import _ "embed"`, want: "package embed is not allowed"},
		{name: "mm/a.go", body: `import "testing"`, want: "package testing is not allowed"},
		{name: "mm/a.go", body: `import "tidemark/mm/mmtest"`, want: "not allowed"},
		{name: "mm/a.go", body: `import "tidemark/mm/../internal/launch"`, want: "not allowed"},
		{name: "mm/a.go", body: `import "example.com/other"`, want: "not allowed"},
		{name: "mm/a.go", body: `import sys "os"; func init() { sys.Exit(0) }`, want: "os.Exit is not allowed"},
		{name: "mm/a.go", body: `import . "os"`, want: "imported by name"},
		{name: "mm/a.go", body: "//go:linkname f os.Exit\nfunc f()", want: "//go:linkname is not allowed"},
		{name: "mm/a.go", body: "//go:embed x\nvar x string", want: "//go:embed is not allowed"},
		{name: "mm/a.go", body: "//line other.go:9\nvar x int", want: "mm/a.go:2: //line is not allowed"},
		{name: "mm/a.go", body: "func (", want: "mm/a.go:2:"},
		{name: "mm/Inspect_Check.go", want: "the same file as mm/inspect_check.go"},
		{name: "mm/a_TEST.go", want: "kept for the tests"},
	} {
		_, err := Check(tree.Files{test.name: []byte("package p\n" + test.body)}, ours)
		if (err == nil) != (test.want == "") || err != nil && !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s with %s: got %v; want %q", test.name, test.body, err, test.want)
		}
	}
}

func TestImitator(t *testing.T) {
	for text, want := range map[string]string{
		`func init() { println("--- PASS: TestX") }`: "mm/a.go",
		`// It says "--- PASS" now.`:                 "",
	} {
		if got := Imitator(tree.Files{"mm/a.go": []byte(text)}); got != want {
			t.Errorf("%s: got %q; want %q", text, got, want)
		}
	}
}

func TestQuietWorkPrintsNothingAndDoesTheSame(t *testing.T) {
	const program = `package main

import (
	"fmt"
	logger "log"
	"os"
	"runtime"
	"strings"
)

var calls int

func next() int { calls++; return calls }

func print(n int) { calls += n }

func main() {
	println("a", next())
	print(10)
	fmt.Println("b",
		next())
	debugf := fmt.Printf
	debugf("%d\n", []any{next()}...)
	fmt.Fprintf(os.Stderr, "c")
	os.Stdout.WriteString("d")
	logger.Println("e")
	var kept strings.Builder
	_, _, line, _ := runtime.Caller(0)
	fmt.Fprint(&kept, calls, " calls by line ", line)
	panic(kept.String())
}
`
	quiet, err := Quiet(tree.Files{"p/main.go": []byte(program)})
	if err != nil {
		t.Fatal(err)
	}
	quiet["go.mod"] = []byte("module example\ngo 1.26\n")
	cmd := exec.Command("go", "run", "./p")
	cmd.Dir = t.TempDir()
	if err := quiet.Write(cmd.Dir); err != nil {
		t.Fatal(err)
	}
	out, _ := cmd.CombinedOutput() // it ends with a panic
	if !strings.HasPrefix(string(out), "panic: 13 calls by line 28\n") {
		t.Errorf("it printed:\n%s", out)
	}
}
