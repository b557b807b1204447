//go:build slow

package course

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"tidemark/internal/course/edition"
	"tidemark/kerneltest"
	. "tidemark/tests/harness"
)

// tidemarkIn runs today's command on another tree, as an installed tidemark would be run.
func tidemarkIn(t *testing.T, source string, args ...string) *kerneltest.Result {
	Tidemark(t, "help") // which builds the command
	binary, err := filepath.Abs("../build/tidemark")
	Must(t, err)
	cmd := exec.CommandContext(t.Context(), binary, args...)
	cmd.Env = append(os.Environ(), "TIDEMARK_SOURCE="+source)
	return OnHost(t, cmd)
}

// Release db52cf1 makes the handout and the hand-in itself, so they are exactly what its users have.
func TestWorkFromEdition2IsGraded(t *testing.T) {
	t.Parallel()
	root, err := filepath.Abs("..")
	Must(t, err)
	second, _ := edition.Find(2)
	old, err := second.Unpack(t.Context(), root)
	Must(t, err)
	student := filepath.Join(t.TempDir(), "labs")
	runMake(t, old, "handout", "LAB=frames,lazy", "OUT="+student)
	runMake(t, student, "handin", "LAB=frames")
	untouched := Read(t, student+"/handin-frames.zip")

	// Today's command works in the old handout too.
	solution := Read(t, old+"/"+allocator) + "\n// My own work.\n"
	Must(t, os.WriteFile(student+"/"+allocator, []byte(solution), 0o644))
	Contains(t, tidemarkIn(t, student, "handin", "--lab", "frames").Stdout, "Your changes: "+allocator)

	class := folderOf(t, filesOf(map[string]string{
		"archive/handin-frames.zip":   Read(t, student+"/handin-frames.zip"),
		"untouched/handin-frames.zip": untouched,
		"loose/allocator.go":          solution,
		"today/allocator.go":          rightAllocator(t),
	}))
	full := fullMarks(findLab(t, "frames"))
	out := gradeClass(t, "frames", class)
	got := readMarks(t, out+"/grades.csv")
	if got["untouched"].score == full || got["untouched"].score == "" {
		t.Errorf("the starter code got %q; want part of the points", got["untouched"])
	}
	wantMarks(t, out, map[string]mark{
		"archive":   {full, "graded with edition 2"},
		"loose":     {full, "graded with edition 2"},
		"untouched": {got["untouched"].score, "as they were handed out"},
		"today":     {full, ""},
	})
	Contains(t, results(t, out+"/archive/results.json"), "score "+full, "TestMetadataIsSmall passed")
	if sheet := Read(t, out+"/grades.csv"); regexp.MustCompile(`(?m)^archive,.*,(,|$)`).MatchString(sheet) {
		t.Errorf("some test's column is blank:\n%s", sheet)
	}

	Contains(t, Tidemark(t, "solution", "lazy", student).Stdout, "released lazy")
	if Read(t, student+"/mm/lazy.go") != Read(t, old+"/mm/lazy.go") {
		t.Error("the old handout did not get its own edition's solution")
	}
}

func TestEdition2WithoutHistory(t *testing.T) {
	t.Parallel()
	const manifest = `{"format": "tidemark-handout", "version": 1, "edition": 2}`
	class := folderOf(t, readTree(t, newHandout(t, "frames")).With(filesOf(map[string]string{"handout.json": manifest})).Under("old"))
	out := t.TempDir()
	source := folderOf(t, fullSource(t).Files)
	if r := tidemarkIn(t, source, "grade", "--lab", "frames", "--test", "TheBooksAreSmall", "-o", out, class); r.Status != 0 {
		t.Fatal(r)
	}
	wantMarks(t, out, map[string]mark{"old": {"", "git fetch --unshallow"}})
}

func TestAHandoutsREADMENamesOnlyWhatItHas(t *testing.T) {
	t.Parallel()
	dir := newHandout(t, "all")
	readme := Read(t, dir+"/README.md")
	help := runMake(t, dir, "help").Stdout
	targets := regexp.MustCompile("(?m)(?:^|`|&& )make ([a-z-]+)").FindAllStringSubmatch(readme, -1)
	for _, match := range targets {
		if !strings.Contains(help, match[1]) {
			t.Errorf("it names make %s", match[1])
		}
	}
	paths := regexp.MustCompile(`\b(?:docs|labs|scripts|tests|user)/[\w/.-]*\w`).FindAllString(readme, -1)
	for _, name := range paths {
		if _, err := os.Stat(filepath.Join(dir, name)); err != nil {
			t.Errorf("it names %s", name)
		}
	}
	if len(targets) == 0 || len(paths) == 0 || strings.Contains(readme, "instructors -->") {
		t.Errorf("the README is\n%s", readme)
	}
}
