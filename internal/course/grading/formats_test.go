package grading

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"tidemark/internal/course/labtest"
	"tidemark/internal/course/tree"
	"tidemark/labs"
)

// firstRelease holds what the first release wrote for one student's malloc. It must never change.
const firstRelease = "testdata/v1"

func readAll(t *testing.T, dir string) tree.Files {
	t.Helper()
	files, err := tree.Read(dir, func(string) bool { return true })
	if err != nil {
		t.Fatal(err)
	}
	return files
}

// gradeInto writes one row as the class grader would.
func gradeInto(t *testing.T, dir string, lab labs.Lab, r row) {
	t.Helper()
	folder, err := openResults(dir, lab)
	if err != nil {
		t.Fatal(err)
	}
	if err := folder.writeStudent(r.student, r); err != nil {
		t.Fatal(err)
	}
	if _, err := folder.writeSpreadsheet(lab, []row{r}); err != nil {
		t.Fatal(err)
	}
}

func TestVersion1IsWrittenAsItWas(t *testing.T) {
	old := readAll(t, firstRelease)
	const name = "student_a/results.json"
	var sample results
	if err := json.Unmarshal(old[name], &sample); err != nil {
		t.Fatal(err)
	}
	var stage labs.Stage
	var report labtest.Report
	for _, r := range sample.Tests {
		test := labs.Test{Name: r.Name, Points: r.MaxScore}
		stage.Tests = append(stage.Tests, test)
		report.Outcomes = append(report.Outcomes, labtest.Outcome{Test: test, Passed: r.Score > 0, Output: r.Output})
	}

	dir := t.TempDir()
	gradeInto(t, dir, labs.Lab{Name: "malloc", Stages: []labs.Stage{stage}}, row{student: "student_a", report: &report})
	now := readAll(t, dir)
	if !bytes.Equal(now["grades.csv"], old["grades.csv"]) {
		t.Errorf("grades.csv is\n%s\nand was\n%s", now["grades.csv"], old["grades.csv"])
	}
	var got, want any
	if json.Unmarshal(now[name], &got) != nil || json.Unmarshal(old[name], &want) != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("results.json is\n%s\nand was\n%s", now[name], old[name])
	}
}

func TestASecondLabOverwritesNothing(t *testing.T) {
	old := readAll(t, firstRelease)
	dir := t.TempDir()
	if err := old.Write(dir); err != nil {
		t.Fatal(err)
	}
	gradeInto(t, dir, labs.Lab{Name: "cow"}, row{student: "student_a", report: new(labtest.Report), answers: []byte("why")})
	added := []string{"grades-cow.csv", "student_a/answers-cow.md", "student_a/results-cow.json"}
	now := readAll(t, dir)
	kept := now.Only(old.Has)
	if kept.Sum() != old.Sum() || !reflect.DeepEqual(now.Only(func(name string) bool { return !old.Has(name) }).Names(), added) {
		t.Errorf("the folder has %v; want its old files as they were, and %v", now.Names(), added)
	}

	// The first lab keeps its names, and a blank leaves no old score behind.
	gradeInto(t, dir, labs.Lab{Name: "malloc"}, row{student: "student_a", notes: []string{"=1+1"}})
	const want = "student,lab,score,max,notes\nstudent_a,malloc,,0,'=1+1\n"
	if got := readAll(t, dir)["grades.csv"]; string(got) != want {
		t.Errorf("grades.csv is %q; want %q", got, want)
	}
	if _, err := os.Stat(filepath.Join(dir, "student_a", "results.json")); err == nil {
		t.Error("the old results.json is still there")
	}
}
