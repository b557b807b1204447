package grading

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
)

// reportVersion is the version of both files, which docs/teaching.md describes.
const reportVersion = 1

// gradescope returns a student's results.json.
func (g Grader) gradescope(r result) []byte {
	type test struct {
		Name     string `json:"name"`
		Score    int    `json:"score"`
		MaxScore int    `json:"max_score"`
		Status   string `json:"status"`
		Output   string `json:"output"`
	}
	var tests []test
	for _, o := range r.report {
		tests = append(tests, test{Name: o.Name, Score: o.score(), MaxScore: o.Points, Status: map[bool]string{true: "passed", false: "failed"}[o.Passed], Output: o.Output})
	}
	text, _ := json.MarshalIndent(map[string]any{ // all of it can be encoded
		"score": r.report.Score(), "tests": tests, "output": strings.Join(r.notes, "\n"), "output_format": "text", "test_output_format": "text",
		"extra_data": map[string]any{"format": "tidemark-grades", "version": reportVersion, "lab": g.Lab.Name},
	}, "", "  ")
	return append(text, '\n')
}

// spreadsheet returns grades.csv. A student who could not be graded has no score, rather than 0.
func (g Grader) spreadsheet(results []result) []byte {
	rows := [][]string{{"student", "lab", "score", "max", "notes"}}
	for _, t := range g.Lab.Tests() {
		rows[0] = append(rows[0], t.Name)
	}
	for _, r := range results {
		row := make([]string, len(rows[0]))
		copy(row, []string{asText(r.student), g.Lab.Name, "", fmt.Sprint(g.Lab.Points()), asText(strings.Join(r.notes, "; "))})
		for i, o := range r.report {
			row[2], row[5+i] = fmt.Sprint(r.report.Score()), fmt.Sprint(o.score())
		}
		rows = append(rows, row)
	}
	var text bytes.Buffer
	_ = csv.NewWriter(&text).WriteAll(rows) // a buffer takes everything
	return text.Bytes()
}

var formula = regexp.MustCompile(`^\s*[=+@-]|^[\t\r']`)

// asText keeps a spreadsheet from running a cell as a formula.
func asText(cell string) string {
	if formula.MatchString(cell) {
		return "'" + cell
	}
	return cell
}
