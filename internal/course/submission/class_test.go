package submission

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// describeClass returns a line for each student: the name, how many files they changed, and the export's notes.
func describeClass(t *testing.T, place, skip string) []string {
	t.Helper()
	class, err := OpenClass(place, skip)
	must(t, err)
	defer class.Close()
	var lines []string
	for _, s := range class.Submissions {
		work, err := assignment.Read(s)
		found := fmt.Sprint(len(differences(work.Files)), " changed")
		if err != nil {
			found = "blank"
		} else if work.Files == nil {
			found = "no work"
		}
		lines = append(lines, strings.TrimSpace(s.Student+": "+found+" "+strings.Join(s.Notes, "; ")))
	}
	return lines
}

func TestLayouts(t *testing.T) {
	archive := zipped(t, handedOut(files{"mm/cow.go": theirs}))
	const metadata = `---
submission_11:
  :submitters:
  - :name: Student A
    :sid: '001'
    :email: a@example.com
  - :name: Student B
  :created_at: 2026-01-01 00:00:00.000000000 Z
  :history: []
`
	for name, test := range map[string]struct {
		export files
		want   []string
	}{
		"Canvas": {
			export: files{
				"late_LATE_12_340_cow-1.go":    theirs,
				"late_LATE_12_341_helper.go":   helper,
				"late_13_342_handin-cow-2.zip": archive,
				"typed_14_text.html":           "<p>",
				"digits_15_343_2026_08_cow.go": theirs,
			},
			want: []string{"digits_15: 2 changed", "late_12: 2 changed late", "late_13: 1 changed", "typed_14: no work"},
		},
		"Moodle": {
			export: files{
				"Student A_12_assignsubmission_file_/work.zip":              archive,
				"Student A_12_assignsubmission_onlinetext_/onlinetext.html": "<p>",
				"Student B_13_assignsubmission_file/Cow.go":                 theirs,
				"Student C_14_assignsubmission_file_cow.go":                 theirs,
			},
			want: []string{
				"Student A_12_assignsubmission_file_: 1 changed",
				"Student B_13_assignsubmission_file: 1 changed",
				"Student C_14_assignsubmission_file: 1 changed",
			},
		},
		"Gradescope": {
			export: files{
				"assignment_7_export/submission_metadata.yml": metadata,
				"assignment_7_export/submission_11/mm/cow.go": theirs,
				"assignment_7_export/submission_12/cow.go":    theirs,
			},
			want: []string{"submission_11: 1 changed from Student A 001 a@example.com and Student B", "submission_12: 1 changed"},
		},
		"folders and strays": {
			export: files{
				"one/cow.go": theirs, "One.zip": archive, "one.tar.gz": "junk", "grades.csv/cow.go": theirs,
				"notes.txt": "", ".DS_Store": "", "__MACOSX/one/._cow.go": "",
			},
			want: []string{"One (2): 1 changed", "grades.csv_: 1 changed", "notes: no work", "one: 1 changed", "one (3): blank"},
		},
		"one student": {export: files{"only/mm/cow.go": theirs}, want: []string{"only: 1 changed"}},
	} {
		t.Run(name, func(t *testing.T) {
			asZip := filepath.Join(onDisk(t, files{"export.zip": zipped(t, test.export.tree())}.tree()), "export.zip")
			for _, place := range []string{onDisk(t, test.export.tree()), asZip} {
				if got := describeClass(t, place, ""); !slices.Equal(got, test.want) {
					t.Errorf("%s: got %q; want %q", filepath.Base(place), got, test.want)
				}
			}
		})
	}
}

func TestAnEmptyFolderIsAStudentAndTheOutputIsNot(t *testing.T) {
	dir := onDisk(t, files{"out/grades.csv": ""}.tree())
	must(t, os.Mkdir(filepath.Join(dir, "empty"), 0o755))
	if got := describeClass(t, dir, filepath.Join(dir, "out")); !slices.Equal(got, []string{"empty: no work"}) {
		t.Errorf("got %q", got)
	}
}

func TestAnExportCannotNameAFolderOutside(t *testing.T) {
	export := files{"../cow.go": theirs, "/cow.go": theirs, "a/../../cow.go": theirs}
	dir := onDisk(t, files{"export.zip": zipped(t, export.tree())}.tree())
	class, err := OpenClass(filepath.Join(dir, "export.zip"), "")
	must(t, err)
	defer class.Close()
	for _, s := range class.Submissions {
		if !filepath.IsLocal(s.Student) || strings.Contains(s.Student, "/") {
			t.Errorf("a student is called %q", s.Student)
		}
	}
}
