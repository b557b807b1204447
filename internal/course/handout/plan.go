package handout

import (
	"errors"
	"slices"
	"strings"

	"tidemark/labs"
)

// A Plan says what a handout is to hold.
type Plan struct {
	For  string   `json:"for,omitempty"` // the one lab that it is cut for, if it is not for a term
	Labs []string `json:"labs"`          // those that are set, and so are starter code, in the order of a term
}

// Parse reads what follows LAB=: one lab, "all", or a list with commas.
func Parse(spec string) (Plan, error) {
	if spec == "all" {
		return Term(), nil
	}
	names := strings.Fields(strings.ReplaceAll(spec, ",", " "))
	if len(names) == 0 {
		return Plan{}, errors.New("name a lab, or all, or a list such as brk,lazy,cow")
	}
	for _, name := range names {
		if _, err := labs.Find(name); err != nil {
			return Plan{}, err
		}
	}
	if len(names) == 1 && !strings.Contains(spec, ",") {
		return From(names[0]), nil
	}
	return Plan{Labs: inOrder(names)}, nil
}

// Term returns the plan that sets every lab.
func Term() Plan {
	var p Plan
	for _, lab := range labs.All {
		p.Labs = append(p.Labs, lab.Name)
	}
	return p
}

// From returns the plan that sets a lab, which must exist, and every later one.
func From(name string) Plan {
	all := Term().Labs
	return Plan{For: name, Labs: all[slices.Index(all, name):]}
}

// Sets reports whether the lab is left for the student to do.
func (p Plan) Sets(name string) bool { return slices.Contains(p.Labs, name) }

// Set returns the labs that are left for the student to do.
func (p Plan) Set() []labs.Lab {
	return slices.DeleteFunc(slices.Clone(labs.All), func(lab labs.Lab) bool { return !p.Sets(lab.Name) })
}

// Needs returns the labs that are set and must work before lab can, directly or through another.
func (p Plan) Needs(lab labs.Lab) []string {
	needed := slices.Clone(lab.Needs)
	for _, earlier := range slices.Backward(labs.All) { // a lab needs only earlier ones, so one pass finds all
		if slices.Contains(needed, earlier.Name) {
			needed = append(needed, earlier.Needs...)
		}
	}
	return slices.DeleteFunc(inOrder(needed), func(name string) bool { return !p.Sets(name) })
}

// without returns the plan in which one more lab is solved.
func (p Plan) without(solved string) Plan {
	p.Labs = slices.DeleteFunc(slices.Clone(p.Labs), func(name string) bool { return name == solved })
	if p.For == solved {
		p.For = ""
	}
	return p
}

// inOrder returns each of the labs once, in the order of a term.
func inOrder(names []string) []string {
	return slices.DeleteFunc(Term().Labs, func(name string) bool { return !slices.Contains(names, name) })
}
