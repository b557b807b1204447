package grading

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"regexp"
	"strconv"
	"strings"

	"tidemark/internal/course/labtest"
	"tidemark/labs"
)

// reportVersion is the version of both files, which docs/grading.md describes.
const reportVersion = 1

// results is a student's results.json, in Gradescope's format.
type results struct {
	Score            int          `json:"score"`
	Output           string       `json:"output"`
	OutputFormat     string       `json:"output_format"`
	TestOutputFormat string       `json:"test_output_format"`
	Tests            []testResult `json:"tests"`
	Extra            extraData    `json:"extra_data"`
}

type testResult struct {
	Name       string `json:"name"`
	Score      int    `json:"score"`
	MaxScore   int    `json:"max_score"`
	Status     string `json:"status"`
	Output     string `json:"output"`
	Visibility string `json:"visibility,omitempty"`
}

type extraData struct {
	Format   string `json:"format"`
	Version  int    `json:"version"`
	Lab      string `json:"lab"`
	Ungraded bool   `json:"ungraded,omitempty"`
}

// encodeResults returns the results.json of a row that has a report.
func encodeResults(lab string, r row) []byte {
	file := results{
		Score:            r.report.Score(),
		Output:           strings.Join(r.notes, "\n"),
		OutputFormat:     "text",
		TestOutputFormat: "text",
		Extra:            extraData{Format: "tidemark-grades", Version: reportVersion, Lab: lab, Ungraded: r.ungraded},
	}
	for _, o := range r.report.Outcomes {
		test := testResult{Name: o.Name, Score: o.Score(), MaxScore: o.Points, Status: "failed", Output: o.Output}
		if o.Passed {
			test.Status = "passed"
		}
		if o.Stage == labtest.HiddenStage {
			test.Visibility = "after_published"
		}
		file.Tests = append(file.Tests, test)
	}
	text, _ := json.MarshalIndent(file, "", "  ") // all of it can be encoded
	return append(text, '\n')
}

// labOfResults returns the lab that a results.json is for, or "" if it is not ours.
func labOfResults(text []byte) string {
	var file results
	_ = json.Unmarshal(text, &file) // which then names no lab
	return file.Extra.Lab
}

// encodeSpreadsheet returns grades.csv. A student who could not be graded has no score, rather than 0.
func encodeSpreadsheet(lab labs.Lab, rows []row) []byte {
	header := []string{"student", "lab", "score", "max", "notes"}
	for _, test := range lab.Tests() {
		header = append(header, test.Name)
	}
	records := [][]string{header}
	for _, r := range rows {
		score, maxScore := "", lab.Points()
		points := map[string]string{} // by test. Work from an earlier edition may have had other tests
		if r.report != nil {
			score, maxScore = strconv.Itoa(r.report.Score()), r.report.Max()
			for _, o := range r.report.Outcomes {
				points[o.Name] = strconv.Itoa(o.Score())
			}
		}
		record := []string{asText(r.student), lab.Name, score, strconv.Itoa(maxScore), asText(r.note())}
		for _, test := range lab.Tests() {
			record = append(record, points[test.Name])
		}
		records = append(records, record)
	}
	var text bytes.Buffer
	_ = csv.NewWriter(&text).WriteAll(records) // a buffer takes everything
	return text.Bytes()
}

// labOfSpreadsheet returns the lab that a grades.csv is for, or "" if it is not as we wrote it.
func labOfSpreadsheet(text []byte) string {
	const labColumn = 1
	records, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil || len(records) < 2 || len(records[0]) <= labColumn || records[0][labColumn] != "lab" {
		return ""
	}
	return records[1][labColumn]
}

var formula = regexp.MustCompile(`^\s*[=+@-]|^[\t\r']`)

// asText keeps a spreadsheet from running a cell as a formula.
func asText(cell string) string {
	if formula.MatchString(cell) {
		return "'" + cell
	}
	return cell
}
