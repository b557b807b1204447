package launch

import (
	"os"
	"testing"
)

func TestSourceIsTheRootOfThisTree(t *testing.T) {
	want, err := os.Stat("../..")
	if err != nil {
		t.Fatal(err)
	}
	t.Setenv("TIDEMARK_SOURCE", "")
	root, err := Source(t.Context())
	if got, _ := os.Stat(root); err != nil || !os.SameFile(got, want) {
		t.Errorf("got %q, %v", root, err)
	}
}
