//go:build slow

package course

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"tidemark/internal/course/handout"
	. "tidemark/tests/harness"
)

// The finer points of each layout are tested in internal/course/submission, which boots nothing.
func TestGradingEachExport(t *testing.T) {
	right := rightAllocator(t)
	full := fullMarks(findLab(t, "frames"))
	untouched := readTree(t, newHandout(t, "frames"))
	worked := zipOf(t, untouched.With(filesOf(map[string]string{allocator: right})).Under("lab"))

	Parallel(t, "Canvas", func(t *testing.T) {
		export := zipOf(t, filesOf(map[string]string{
			"late_LATE_1_10_allocator-1.go": insertAfter(t, right, takeStarts, "helper()\n"),
			"late_LATE_1_11_extra.go":       "package frame\n\nfunc helper() {}\n",
			"late_LATE_1_12_frames.md":      "Because.",
			"report_2_13_report.pdf":        "%PDF",
		}))
		out := gradeClass(t, "frames", Write(t, "submissions.zip", export))
		wantMarks(t, out, map[string]mark{"late_1": {full, "late"}, "report_2": {"0", "no Go file"}})
		Contains(t, Read(t, out+"/late_1/answers-frames.md"), "Because.")
	})
	Parallel(t, "Moodle", func(t *testing.T) {
		out := gradeClass(t, "frames", folderOf(t, filesOf(map[string]string{
			"Zipped Tree_1_assignsubmission_file_/work.zip": worked,
			"Bad Zip_2_assignsubmission_file/work.zip":      worked[:1000],
		})))
		wantMarks(t, out, map[string]mark{
			"Zipped Tree_1_assignsubmission_file_": {full, ""},
			"Bad Zip_2_assignsubmission_file":      {"", "work.zip cannot be read"},
		})
	})
	Parallel(t, "Gradescope", func(t *testing.T) {
		export := filesOf(map[string]string{
			"submission_metadata.yml":   "submission_1:\n  :submitters:\n  - :name: Student A\n",
			"submission_1/Allocator.go": "\ufeff" + strings.ReplaceAll(right, "\n", "\r\n"),
		})
		out := gradeClass(t, "frames", Write(t, "export.zip", zipOf(t, export.Under("assignment_1_export"))))
		wantMarks(t, out, map[string]mark{"submission_1": {full, "from Student A"}})
	})
	Parallel(t, "folders", func(t *testing.T) {
		class := folderOf(t, untouched.Under("=beside/handout").With(filesOf(map[string]string{
			"=beside/allocator.go":     right,
			"stray.zip":                zipOf(t, filesOf(map[string]string{"allocator.go": Read(t, "../"+allocator)})),
			"no build/allocator.go":    insertAfter(t, right, takeStarts, "missing()\n"),
			"two/allocator.go":         right,
			"two/allocator (2).go":     right + "// Better.\n",
			"old release/allocator.go": "package mm\n\nfunc take() {\n\t// lab" + ":frames take\n}\n",
		})))
		Must(t, os.Mkdir(filepath.Join(class, "empty"), 0o755))
		wantMarks(t, gradeClass(t, "frames", class), map[string]mark{
			"'=beside":    {full, ""},
			"stray":       {full, "identical to our solution"},
			"no build":    {"0", "undefined: missing"},
			"two":         {"", "two versions"},
			"old release": {"", "first release"},
			"empty":       {"0", "no Go file"},
		})
	})
}

// lastScore returns the score that make grade ends with.
func lastScore(output string) string {
	score, _, _ := strings.Cut(output[strings.LastIndex(output, " ")+1:], "/")
	return score
}

func TestGradingATermAsAStudent(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "term")
	Contains(t, runMake(t, "..", "handout", "LAB=frames,lazy,swap", "OUT="+dir).String(), "status 0", "swap, which needs lazy")

	// The work has a print in the kernel's hottest path, a file of its own, and a mistake.
	work := insertAfter(t, rightAllocator(t), takeStarts, "for range 100 { println(\"taking\", a.free) }\n")
	work = insertAfter(t, work, "func (a *Allocator) Check() error {\n", "if lazy() { return nil }\n")
	Write(t, filepath.Join(dir, allocator), work)
	Write(t, filepath.Join(dir, "mm/frame/mine.go"), "package frame\n\nimport \"fmt\"\n\nfunc lazy() bool { fmt.Println(\"my print\"); return true }\n")
	Write(t, filepath.Join(dir, "mm/frame/mine_test.go"), "not yet Go")
	Write(t, filepath.Join(dir, "mm/inspect_check.go"), Read(t, "../mm/inspect_check.go")+"\n// Edited.\n")

	own := runMake(t, dir, "grade").Stdout
	Contains(t, own, "Grading frames.", "Stage: reference counts", "FAIL 0/2 TestCheckNoticesCorruption", "PASS 4/4 TestFramesComeBack",
		"will ignore your changes to mm/inspect_check.go")
	Lacks(t, own, "Grading lazy", "my print", "taking")
	Contains(t, runMake(t, dir, "grade", "TEST=TestCheckNoticesCorruption").Stdout, "taking", "Score: 0/2")
	needy := findLab(t, "swap").Tests()[0].Name
	Contains(t, runMake(t, dir, "grade", "TEST="+needy).Stdout, "swap needs lazy, which is still its starter code")

	Contains(t, runMake(t, dir, "handin", "LAB=frames").String(), "status 0", "mm/frame/mine.go", "does not take them: mm/inspect_check.go, mm/frame/mine_test.go")
	class := folderOf(t, filesOf(map[string]string{"student_a/handin-frames.zip": Read(t, dir+"/handin-frames.zip")}))
	out := gradeClass(t, "frames", class)
	wantMarks(t, out, map[string]mark{"student_a": {lastScore(own), ""}})

	first := readTree(t, out)
	Contains(t, Tidemark(t, "grade", "--lab", "swap", "--test", needy, "-o", out, class).String(), "status 0", "grades-swap.csv")
	if now := readTree(t, out); now.Only(first.Has).Sum() != first.Sum() || !now.Has("student_a/results-swap.json") {
		t.Errorf("after a second lab the folder has %v, and the first's files should be as they were", now.Names())
	}

	// Their own file will clash with our solution.
	Write(t, filepath.Join(dir, "mm/frame/clash.go"), "package frame\n\nfunc (a *Allocator) allocUnused() {}\n")
	other := newHandout(t, "all")
	Contains(t, Tidemark(t, "solution", "frames", dir, other).String(), "status 125", other+": released frames",
		"are now _yours/frames/"+allocator, "it does not build now", "mm/frame/clash.go, mm/frame/mine.go", "attention: "+dir)
}

func TestGradingOnGradescopeWithHiddenTests(t *testing.T) {
	t.Parallel()
	const hidden = `package frame

import "testing"

// Marks: frames 3
func TestHiddenPasses(t *testing.T) {}

// Marks: frames 5
func TestHiddenFails(t *testing.T) { t.Error("not this one") }
`
	root := folderOf(t, fullSource(t).Files.With(filesOf(map[string]string{"mm/frame/a_hidden_test.go": hidden})))
	Contains(t, runMake(t, root, "autograder", "LAB=frames").String(), "status 0")

	top := folderOf(t, filesOf(map[string]string{"submission/allocator.go": rightAllocator(t)}))
	cmd := exec.CommandContext(t.Context(), "sh", "-ec", `
		mkdir source; busybox unzip -q "$0" -d source
		bash source/setup.sh >/dev/null; bash source/run_autograder
		mv results first; echo "// Better." | cat submission/allocator.go - >submission/allocator-1.go; bash source/run_autograder`,
		filepath.Join(root, "dist/autograder-frames.zip"))
	cmd.Dir = top
	cmd.Env = append(cmd.Environ(), "AUTOGRADER="+top)
	Contains(t, OnHost(t, cmd).String(), "status 0")

	score := findLab(t, "frames").Points() + 3
	Contains(t, results(t, top+"/first/results.json"), fmt.Sprintf("score %d: \n", score), "TestHiddenFails failed after_published\nnot this one")
	Contains(t, results(t, top+"/results/results.json"), "score 0: not graded: there are two versions")

	packed, err := handout.ReadSource(top + "/source/tidemark")
	Must(t, err)
	for _, lab := range handout.From("frames").Set() {
		if packed.Started(lab, packed.Files) {
			t.Errorf("the archive has more than starter code for %s", lab.Name)
		}
	}
}
