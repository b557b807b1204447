package mutate

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"tidemark/labs"
	"tidemark/labs/instructor/mutate/choose"
)

const sampleDir = "labs/instructor/mutate/testdata/sample"

func sampleLab(test string) labs.Lab {
	return labs.Lab{
		Name:   "sample",
		Files:  []string{sampleDir + "/sample.go"},
		Stages: []labs.Stage{{Tests: []labs.Test{{Package: sampleDir, Name: test}}}},
	}
}

func treeRoot(t *testing.T) string {
	root, err := filepath.Abs("../../..")
	if err != nil {
		t.Fatal(err)
	}
	return root
}

func sampleBench(t *testing.T) *Bench {
	bench, err := NewBench(treeRoot(t), sampleLab("TestSample"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(bench.Close)
	return bench
}

func TestEachKindOfMutantIsMade(t *testing.T) {
	mutants, err := sampleBench(t).mutate(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for _, key := range []string{
		"sample.Clamp: max for min in `min(n, high)`",
		"sample.Mask: + for - in `1<<bits - one`",
		"sample.Span: PageDown for PageUp in `(a + 1).PageUp()`",
		"sample.Check: force `n < 0 || strict && n == 0` true",
		"sample.Check: drop the operand `strict` of &&",
		"sample.Check: <= for < in `n < 0`",
		"sample.Check: != for == in `n == 0`",
		"sample.Check: no error in `return errors.New(\"too \" + \"small\")`",
		"sample.Odd: force `n%2 != 0` false",
		"sample.Odd: flip `true` in `return true`",
		"sample.Sum: delete `defer func() { sum++ }()`",
		"sample.Sum: delete `sum++`",
		"sample.Sum: delete `continue`",
		"sample.Sum: -= for += in `sum += n`",
	} {
		if !slices.ContainsFunc(mutants, func(m Mutant) bool { return m.Key == key }) {
			t.Errorf("there is no mutant %s", key)
		}
	}
}

// One of the sample's mutants loops for ever, so this tests the limits too.
func TestOnlyTheUntestedMutantSurvives(t *testing.T) {
	before, _ := os.ReadFile("testdata/sample/sample.go")
	result, err := Run(t.Context(), treeRoot(t), sampleLab("TestSample"), Options{})
	if err != nil {
		t.Fatal(err)
	}
	if len(result.Survivors) != 1 {
		t.Fatalf("%v, and the survivors are %v; want one", result, result.Survivors)
	}
	if m := result.Survivors[0]; m.Key != "sample.Sum: > for >= in `n >= 100`" || m.Line != 39 {
		t.Errorf("the survivor is %v; want the boundary at 100, on line 39", m)
	}
	if after, _ := os.ReadFile("testdata/sample/sample.go"); !bytes.Equal(before, after) {
		t.Error("the tree was changed")
	}
}

func TestBrokenTestsKillNothing(t *testing.T) {
	for test, want := range map[string]string{"TestUngraded": "with no mutant on: a test failed", "TestMissing": "no such test"} {
		_, err := Run(t.Context(), treeRoot(t), sampleLab(test), Options{})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("with %s the error is %v; want %q", test, err, want)
		}
	}
}

func TestMistakes(t *testing.T) {
	bench := sampleBench(t)
	for _, c := range []struct{ right, wrong, complaint, err string }{
		{right: "sum += n", wrong: "sum = n", complaint: "check 5 failed"},
		{right: "n >= 100", wrong: "n > 100"},
		{right: "sum += n", wrong: "sum += m", err: "undefined: m"},
		{right: "return", wrong: "", err: "want once"},
	} {
		complaint, err := bench.Catches(t.Context(), c.right, c.wrong)
		if (complaint == "") != (c.complaint == "") || !strings.Contains(complaint, c.complaint) {
			t.Errorf("%+v: the tests said %q", c, complaint)
		}
		if (err == nil) != (c.err == "") || err != nil && !strings.Contains(err.Error(), c.err) {
			t.Errorf("%+v: the error is %v", c, err)
		}
	}
}

// This is how a mutant is chosen in a kernel.
func TestSwitchingOnInAProgramsFile(t *testing.T) {
	bench := sampleBench(t)
	if _, err := bench.mutate(t.Context()); err != nil {
		t.Fatal(err)
	}
	p, err := bench.buildProgram(t.Context(), sampleDir)
	if err != nil {
		t.Fatal(err)
	}
	contents, err := os.ReadFile(p.path)
	if n := bytes.Count(contents, []byte(choose.Marker)); n != 1 {
		t.Fatalf("the program has the marker %d times (%v); want once", n, err)
	}
	switchOn(contents, 1)
	if err := os.WriteFile(p.path, contents, 0o755); err != nil {
		t.Fatal(err)
	}
	if _, err := p.run(t.Context()); !isFailure(err) {
		t.Errorf("with the first mutant written in, the verdict is %v; want a failure", err)
	}
}

func TestFaults(t *testing.T) {
	keys := explained("# A comment.\nf: a\nf: b\n\tTheir reason.\nf: no reason\n\nf: gone\n  Its reason.\n")
	result := Result{Total: 29, Survivors: []Mutant{{Key: "f: a"}, {Key: "f: b"}, {Key: "f: no reason", File: "f.go", Line: 7}}}
	want := "# Fewer than 90% were caught.\n\n# Unexplained, at f.go:7\nf: no reason\n\n# Explained, but caught or gone: f: gone\n"
	if got := result.Faults(keys); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	result.Total = 30
	if got := result.Faults(explained("f: a\nf: b\nf: no reason\n\tNow it has.")); got != "" {
		t.Errorf("with 90%% caught and all explained, got\n%s", got)
	}
}
