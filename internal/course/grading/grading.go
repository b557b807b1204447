// Package grading is what the commands for a course do: grade one's own
// tree, grade a class, release a solution, and pack the grader for Gradescope.
//
// Package handout makes the trees, submission reads what comes back, and labtest runs the tests.
package grading

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"tidemark/internal/course/handout"
	"tidemark/internal/course/tree"
	"tidemark/labs"
)

// A Grader holds the settings of `tidemark grade`.
type Grader struct {
	Root    string  // the tree whose tests are used
	Slow    float64 // multiplies the timeouts; 0 means 1
	Jobs    int     // how many students are graded at once; 0 means 1
	Test    string  // if not "", run only the test of this name
	Sandbox string  // the kernel image in which a class's code runs; "" builds one from Root
}

func (g Grader) slowness() float64 { return cmp.Or(g.Slow, 1) }

// narrow returns the lab with only the test that g asks for.
func (g Grader) narrow(lab labs.Lab) (labs.Lab, error) {
	if g.Test == "" {
		return lab, nil
	}
	name := labs.CurrentTestName("Test" + strings.TrimPrefix(g.Test, "Test"))
	for _, stage := range lab.Stages {
		i := slices.IndexFunc(stage.Tests, func(t labs.Test) bool { return t.Name == name })
		if i >= 0 {
			lab.Stages = []labs.Stage{{Name: stage.Name, Tests: []labs.Test{stage.Tests[i]}}}
			return lab, nil
		}
	}
	return lab, fmt.Errorf("lab %s has no test %q", lab.Name, g.Test)
}

// oursIn returns all that goes around a student's work. It is taken from a term's handout, so that
// no test is there which needs one of our solutions to compile, whichever labs the student has done.
func oursIn(source *handout.Source) (tree.Files, error) {
	files, err := source.Handout(handout.Term())
	return files.Only(func(name string) bool { return !labs.IsWork(name) }), err
}
