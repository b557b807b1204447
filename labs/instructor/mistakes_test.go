//go:build slow

package instructor

import (
	"path/filepath"
	"testing"

	"tidemark/labs"
	"tidemark/labs/instructor/mutate"
)

// A mistake turns a solution into a plausible wrong one. The solution must have the right text exactly once.
type mistake struct{ name, right, wrong string }

// mistakes are by lab. Each lab adds its own, in LAB_test.go.
var mistakes = map[string][]mistake{}

func treeRoot(t *testing.T) string {
	t.Helper()
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	return root
}

func TestLabsCatchMistakes(t *testing.T) {
	for name := range mistakes {
		if _, err := labs.Find(name); err != nil {
			t.Error(err)
		}
	}
	for _, lab := range labs.All {
		t.Run(lab.Name, func(t *testing.T) { wantMistakesCaught(t, lab) })
	}
}

func wantMistakesCaught(t *testing.T, lab labs.Lab) {
	if len(mistakes[lab.Name]) < 3 {
		t.Fatalf("want at least three mistakes, in %s_test.go", lab.Name)
	}
	bench, err := mutate.NewBench(treeRoot(t), lab)
	if err != nil {
		t.Fatal(err)
	}
	defer bench.Close()
	// Tests that always fail would seem to catch everything.
	if err := bench.Test(t.Context()); err != nil {
		t.Fatalf("with no mistake: %v", err)
	}

	for _, m := range mistakes[lab.Name] {
		t.Run(m.name, func(t *testing.T) {
			complaint, err := bench.Catches(t.Context(), m.right, m.wrong)
			if err != nil {
				t.Fatal(err)
			}
			if complaint == "" {
				t.Fatal("it gets full points")
			}
			t.Log(complaint)
		})
	}
}
