//go:build slow

package course

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"tidemark/internal/course/tree"
	"tidemark/labs"
	. "tidemark/tests/harness"
)

// Most of these tests use the frames lab, which has one file, and tests both on the host and in QEMU.
const allocator = "mm/frame/allocator.go"

// takeStarts is where code can be put that runs for every frame, in the tests and in the kernel.
const takeStarts = "func (a *Allocator) Alloc() (Number, bool) {\n"

// insertAfter returns source with more put after the one place where it has mark.
func insertAfter(t testing.TB, source, mark, more string) string {
	t.Helper()
	if strings.Count(source, mark) != 1 {
		t.Fatalf("the source should have %q once", mark)
	}
	return strings.Replace(source, mark, mark+more, 1)
}

// rightAllocator is correct, and is not our solution to the letter.
func rightAllocator(t testing.TB) string { return Read(t, "../"+allocator) + "\n// Mine.\n" }

func filesOf(texts map[string]string) tree.Files {
	files := tree.Files{}
	for name, text := range texts {
		files[name] = []byte(text)
	}
	return files
}

func zipOf(t testing.TB, files tree.Files) string {
	t.Helper()
	packed, err := files.Zip()
	Must(t, err)
	return string(packed)
}

func folderOf(t testing.TB, files tree.Files) string {
	t.Helper()
	dir := t.TempDir()
	Must(t, files.Write(dir))
	return dir
}

// A mark is a row of grades.csv. In one that is wanted, the notes need only be contained.
type mark struct{ score, notes string }

func fullMarks(lab labs.Lab) string { return strconv.Itoa(lab.Points()) }

// gradeClass runs the class grader, and returns its output folder.
func gradeClass(t *testing.T, lab, class string, flags ...string) string {
	t.Helper()
	out := t.TempDir()
	r := Tidemark(t, slices.Concat([]string{"grade", "--lab", lab, "-o", out}, flags, []string{class})...)
	if r.Status != 0 {
		t.Fatal(r)
	}
	return out
}

func readMarks(t testing.TB, sheet string) map[string]mark {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(Read(t, sheet))).ReadAll()
	Must(t, err)
	column := func(name string) int { return slices.Index(rows[0], name) }
	marks := map[string]mark{}
	for _, row := range rows[1:] {
		marks[row[column("student")]] = mark{score: row[column("score")], notes: row[column("notes")]}
	}
	return marks
}

func wantMarks(t *testing.T, out string, want map[string]mark) {
	t.Helper()
	got := readMarks(t, filepath.Join(out, "grades.csv"))
	if len(got) != len(want) {
		t.Errorf("there are rows for %q", slices.Sorted(maps.Keys(got)))
	}
	for student, w := range want {
		g, found := got[student]
		if !found || g.score != w.score || !strings.Contains(g.notes, w.notes) || w.notes == "" && g.notes != "" {
			t.Errorf("%s: got %q; want %q", student, g, w)
		}
	}
}

// results returns a results.json as text: the score and the notes, and then a paragraph for each test.
func results(t *testing.T, name string) string {
	t.Helper()
	var file struct {
		Score  int
		Output string
		Tests  []struct{ Name, Status, Visibility, Output string }
	}
	Must(t, json.Unmarshal([]byte(Read(t, name)), &file))
	text := fmt.Sprintf("score %d: %s\n", file.Score, file.Output)
	for _, test := range file.Tests {
		text += fmt.Sprintf("%s %s %s\n%s\n", test.Name, test.Status, test.Visibility, test.Output)
	}
	return text
}
