//go:build slow

package instructor

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"tidemark/internal/course/grading"
	"tidemark/internal/course/handout"
	"tidemark/internal/course/labtest"
	"tidemark/internal/launch"
	"tidemark/internal/launch/image"
	"tidemark/kerneltest"
	"tidemark/labs"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func cutHandout(t *testing.T, plan handout.Plan) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "handout")
	check(t, handout.Write(treeRoot(t), plan, dir))
	return dir
}

func forEachLab(t *testing.T, test func(t *testing.T, lab labs.Lab)) {
	for _, lab := range labs.All {
		t.Run(lab.Name, func(t *testing.T) {
			t.Parallel()
			test(t, lab)
		})
	}
}

func gradeTree(t *testing.T, dir string, lab labs.Lab) labtest.Report {
	t.Helper()
	report, err := grading.Grader{Root: dir, Slow: launch.Slowness()}.Tree(t.Context(), lab)
	check(t, err)
	if report.Unbuilt != "" || report.Forgery != "" {
		t.Fatalf("it was not tested: %s%s", report.Unbuilt, report.Forgery)
	}
	return report
}

func wantFullMarks(t *testing.T, report labtest.Report) {
	t.Helper()
	for _, o := range report.Outcomes {
		if !o.Passed {
			t.Errorf("%s: %s", o.Name, o.Output)
		}
	}
}

// wantWorking checks that a tree passes go vet, boots, and runs a command through the shell.
func wantWorking(t *testing.T, dir string) {
	t.Helper()
	vet := exec.CommandContext(t.Context(), "go", "vet", "-trimpath", "./...")
	vet.Dir = dir
	if out, err := vet.CombinedOutput(); err != nil {
		t.Errorf("go vet: %v\n%s", err, out)
	}
	images, err := image.Build(t.Context(), dir)
	check(t, err)
	r := kerneltest.Run(t, kerneltest.Machine{Images: os.DirFS(images), Stdin: strings.NewReader("/bin/echo hello | cat\n")})
	if r.Status != 0 || r.Stdout != "hello\n" {
		t.Errorf("the shell gave %v", r)
	}
}

func TestLabsTermHandoutWorks(t *testing.T) {
	t.Parallel()
	wantWorking(t, cutHandout(t, handout.Term()))
}

func TestLabsStarterCodeScoresUnderHalf(t *testing.T) {
	dir := cutHandout(t, handout.Term())
	forEachLab(t, func(t *testing.T, lab labs.Lab) {
		report := gradeTree(t, dir, lab)
		t.Logf("%d/%d", report.Score(), report.Max())
		if 2*report.Score() >= report.Max() {
			t.Error("that is not under half")
		}
	})
}

// This goes through the class grader, so it also shows that every test on the host can run in the sandbox.
func TestLabsFullTreeScoresFullMarks(t *testing.T) {
	source, err := handout.ReadSource(treeRoot(t))
	check(t, err)
	work := t.TempDir()
	check(t, source.Files.Only(labs.IsWork).Write(work))
	forEachLab(t, func(t *testing.T, lab labs.Lab) {
		var report strings.Builder
		grader := grading.Grader{Root: treeRoot(t), Slow: launch.Slowness()}
		check(t, grader.Single(t.Context(), lab, work, t.TempDir(), &report))
		if !strings.Contains(report.String(), "  PASS ") || strings.Contains(report.String(), "  FAIL ") {
			t.Error(report.String())
		}
	})
}

func TestLabsNeedOnlyWhatTheySay(t *testing.T) {
	source, err := handout.ReadSource(treeRoot(t))
	check(t, err)
	forEachLab(t, func(t *testing.T, lab labs.Lab) {
		dir := cutHandout(t, handout.Term())
		for _, name := range handout.Term().Needs(lab) {
			needed, err := labs.Find(name)
			check(t, err)
			_, err = source.Release(needed, dir) // the command, without its compiling
			check(t, err)
		}
		var said strings.Builder
		if err := grading.Solution(t.Context(), treeRoot(t), lab, []string{dir}, &said); err != nil {
			t.Fatalf("%v\n%s", err, &said)
		}
		wantFullMarks(t, gradeTree(t, dir, lab))
	})
}

func TestSoakEveryHandoutWorks(t *testing.T) {
	forEachLab(t, func(t *testing.T, lab labs.Lab) {
		t.Run("with the later labs", func(t *testing.T) { wantWorking(t, cutHandout(t, handout.From(lab.Name))) })
		t.Run("alone", func(t *testing.T) { wantWorking(t, cutHandout(t, handout.Plan{Labs: []string{lab.Name}})) })
	})
}
