package course

import (
	"os/exec"
	"path/filepath"
	"testing"

	"tidemark/internal/course/handout"
	"tidemark/internal/course/tree"
	"tidemark/kerneltest"
	"tidemark/labs"
	. "tidemark/tests/harness"
)

func findLab(t testing.TB, name string) labs.Lab {
	t.Helper()
	lab, err := labs.Find(name)
	Must(t, err)
	return lab
}

func fullSource(t testing.TB) *handout.Source {
	t.Helper()
	source, err := handout.ReadSource("..")
	Must(t, err)
	return source
}

// newHandout writes the handout for LAB=spec, and returns its folder.
func newHandout(t testing.TB, spec string) string {
	t.Helper()
	plan, err := handout.Parse(spec)
	Must(t, err)
	dir := filepath.Join(t.TempDir(), "handout")
	Must(t, handout.Write("..", plan, dir))
	return dir
}

func readTree(t testing.TB, dir string) tree.Files {
	t.Helper()
	files, err := tree.Read(dir, func(string) bool { return true })
	Must(t, err)
	return files
}

// runMake runs make in a tree, as a person there would.
func runMake(t testing.TB, dir string, args ...string) *kerneltest.Result {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "make", args...)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), "MAKEFLAGS=", "MAKELEVEL=") // as at a prompt, though a make is running the tests
	return OnHost(t, cmd)
}
