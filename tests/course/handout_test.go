package course

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"tidemark/internal/course/handout"
	"tidemark/internal/course/submission"
	"tidemark/labs"
	. "tidemark/tests/harness"
)

func TestHandoutPlans(t *testing.T) {
	t.Parallel()
	all := handout.Term().Labs
	for spec, want := range map[string][]string{
		"all":           all,
		"cow":           all[slices.Index(all, "cow"):],
		"cow, brk,lazy": {"brk", "lazy", "cow"},
		"cow,":          {"cow"},
		"":              nil,
		"cow,moo":       nil,
	} {
		plan, err := handout.Parse(spec)
		if !slices.Equal(plan.Labs, want) || (err != nil) != (want == nil) {
			t.Errorf("LAB=%s sets %v, %v; want %v", spec, plan.Labs, err, want)
		}
	}
}

func TestHandoutLeavesOutWhatIsTheInstructors(t *testing.T) {
	t.Parallel()
	root := t.TempDir()
	Must(t, fullSource(t).Files.Write(root))
	private := []string{
		"mm/a_hidden_test.go", "mm/cow.go.orig", "mm/cow.go~", "mm/mm.test", "cow.go", "handin-cow.zip", ".git/config",
		"grades/grades.csv", "submissions/student_a/cow.go", "labs/out/student_a/results.json", "labs/instructor/cow.md",
	}
	for _, name := range private {
		Write(t, filepath.Join(root, name), "private")
	}
	out := filepath.Join(root, "inside")
	Must(t, handout.Write(root, handout.From("cow"), out))

	files := readTree(t, out)
	for _, name := range append(private, "docs/teaching.md", "docs/grading.md", "tests/main_test.go", ".ci/run") {
		if files.Has(name) {
			t.Errorf("the handout has %s", name)
		}
	}
	help := runMake(t, out, "help").Stdout
	Contains(t, help, "make grade", "make handin")
	Lacks(t, help, "make handout", "make solution", "make test-slow")
	Contains(t, string(files["README.md"]), "handout for the `cow` lab", "swap, which needs cow")

	if err := handout.Write(out, handout.From("swap"), t.TempDir()); !errors.Is(err, handout.ErrNoSolutions) {
		t.Errorf("cutting a handout from a handout: %v", err)
	}
	if err := handout.Write(root, handout.Term(), out); err == nil {
		t.Error("a handout was written over another")
	}
}

func TestReleasingEverySolutionLosesNothing(t *testing.T) {
	t.Parallel()
	source := fullSource(t)
	dir := newHandout(t, "all")
	starter := source.Starter(findLab(t, "cow"))["mm/cow.go"]
	theirs := map[string]string{"mm/cow.go": string(starter) + "// mine\n", "mm/frame/order_test.go": "my test", "README.md": "my notes"}
	for name, text := range theirs {
		Write(t, filepath.Join(dir, name), text)
	}
	Write(t, filepath.Join(dir, "_yours/cow/mm/cow.go"), "older")

	var moved []string
	for _, lab := range labs.All {
		more, err := source.Release(lab, dir)
		Must(t, err)
		moved = append(moved, more...)
	}
	if want := []string{"_yours/frames/mm/frame/order_test.go", "_yours/cow-2/mm/cow.go"}; !slices.Equal(moved, want) {
		t.Fatalf("moved %v; want %v", moved, want)
	}
	files := readTree(t, dir)
	for name, want := range map[string]string{moved[1]: theirs["mm/cow.go"], "_yours/cow/mm/cow.go": "older", "README.md": "my notes"} {
		if string(files[name]) != want {
			t.Errorf("%s is %q; want %q", name, files[name], want)
		}
	}

	solved, err := source.Handout(handout.Plan{})
	Must(t, err)
	for name := range solved.With(files) {
		isTheirs := name == "README.md" || name == handout.ManifestFile || strings.HasPrefix(name, handout.Aside)
		if !isTheirs && string(files[name]) != string(solved[name]) {
			t.Errorf("%s is not as it is in a tree with every lab solved", name)
		}
	}
	if _, err := source.Release(labs.All[0], dir); !errors.Is(err, handout.ErrNotSet) {
		t.Errorf("releasing a solution again: %v", err)
	}
}

func TestReleaseFollowsNoLinkOutOfTheTree(t *testing.T) {
	t.Parallel()
	dir := newHandout(t, "frames")
	outside := t.TempDir()
	Must(t, os.RemoveAll(filepath.Join(dir, "mm/frame")))
	Must(t, os.Symlink(outside, filepath.Join(dir, "mm/frame")))
	_, err := fullSource(t).Release(findLab(t, "frames"), dir)
	if written := readTree(t, outside); err == nil || len(written) > 0 {
		t.Errorf("got %v, and outside the tree %v", err, written.Names())
	}
}

func TestHandInSaysWhatItLeavesOut(t *testing.T) {
	t.Parallel()
	dir := newHandout(t, "cow")
	for _, name := range []string{"mm/mine.go", "mm/mine_test.go", "mm/inspect_check.go", "answers/cow.md", "handin-cow.zip", "build/kernel.img"} {
		Write(t, filepath.Join(dir, name), "package mm\n")
	}
	Must(t, os.Remove(filepath.Join(dir, "mm/cow.go")))
	receipt, err := submission.HandIn(dir, findLab(t, "cow"), filepath.Join(dir, "handin-cow.zip"))
	Must(t, err)
	got := strings.Join(receipt.Changed, " ") + "; " + strings.Join(receipt.LeftOut, " ")
	if want := "mm/cow.go mm/mine.go; mm/inspect_check.go mm/mine_test.go"; got != want || !receipt.HasAnswers {
		t.Errorf("got %+v; want %s, and the answers", receipt, want)
	}
}
