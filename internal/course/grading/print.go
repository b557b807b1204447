package grading

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"tidemark/internal/course/labtest"
	"tidemark/labs"
)

// printReport shows a report by stages, with the score on the last line.
func printReport(w io.Writer, lab labs.Lab, report labtest.Report, warnings []string) {
	fmt.Fprint(w, report.Printed)
	var shown []string // the reasons for failing
	firstFailure := ""
	stage := ""
	for _, o := range report.Outcomes {
		if o.Stage != stage {
			stage = o.Stage
			printStage(w, report, stage)
		}
		verdict := "PASS"
		text := o.Output
		if !o.Passed {
			verdict = "FAIL"
			firstFailure = cmp.Or(firstFailure, o.Name)
			if slices.Contains(shown, text) && strings.Contains(text, "\n") {
				text = "as above"
			}
			shown = append(shown, o.Output)
		}
		fmt.Fprintf(w, "  %s %d/%d %s\n", verdict, o.Score(), o.Points, o.Name)
		for line := range strings.Lines(text) {
			fmt.Fprintln(w, "          ", strings.TrimRight(line, "\n"))
		}
	}

	fmt.Fprintln(w)
	for _, warning := range warnings {
		fmt.Fprintln(w, "Note:", warning)
	}
	ran := report.Unbuilt == "" && report.Forgery == ""
	if firstFailure != "" && ran && len(report.Outcomes) > 1 {
		fmt.Fprintf(w, "To see all that a test prints, with your own prints: make grade LAB=%s TEST=%s\n", lab.Name, firstFailure)
	}
	fmt.Fprintf(w, "Score: %d/%d\n", report.Score(), report.Max())
}

func printStage(w io.Writer, report labtest.Report, stage string) {
	var part labtest.Report
	for _, o := range report.Outcomes {
		if o.Stage == stage {
			part.Outcomes = append(part.Outcomes, o)
		}
	}
	fmt.Fprintf(w, "\nStage: %s (%d/%d)\n", stage, part.Score(), part.Max())
}
