package labtest

import "tidemark/labs"

// A Report is how some work did.
type Report struct {
	Outcomes []Outcome // in the order of the lab's tests
	Forgery  string    // how the work tried to fake a pass, if it did. Then no test has passed
	Unbuilt  string    // why some of it does not build, if so
	Printed  string    // all that the tests printed, if Config.Verbose
}

// An Outcome is how one test went.
type Outcome struct {
	labs.Test
	Stage  string
	Passed bool
	Output string // why it failed, or what a test that reports has to say
}

// Score returns the points that were earned.
func (r Report) Score() (total int) {
	for _, o := range r.Outcomes {
		total += o.Score()
	}
	return total
}

// Max returns the points that could have been earned.
func (r Report) Max() (total int) {
	for _, o := range r.Outcomes {
		total += o.Points
	}
	return total
}

// Score returns the points that the test earned.
func (o Outcome) Score() int {
	if o.Passed {
		return o.Points
	}
	return 0
}

// Failure returns the report in which all of a lab's tests have failed for one reason.
func Failure(lab labs.Lab, reason string) Report {
	var r Report
	for _, stage := range lab.Stages {
		for _, test := range stage.Tests {
			r.Outcomes = append(r.Outcomes, Outcome{Test: test, Stage: stage.Name, Output: reason})
		}
	}
	return r
}

func forged(lab labs.Lab, how string) Report {
	r := Failure(lab, "forged: "+how)
	r.Forgery = how
	return r
}

func unbuilt(lab labs.Lab, why string) Report {
	r := Failure(lab, doesNotBuild+why)
	r.Unbuilt = why
	return r
}

const doesNotBuild = "it does not build:\n"
