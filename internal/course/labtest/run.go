package labtest

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"tidemark/internal/course/tree"
	"tidemark/labs"
)

// A result is what one test did.
type result struct {
	passed   bool
	timedOut bool
	output   string // as it was printed
	summary  string // what we say of a failure, before any of that
	forgery  string
	unbuilt  string
}

// A purpose says why the tests are being run.
type purpose int

const (
	forMarks   purpose = iota
	withPrints         // only for the output, so a timeout is not worth another try
)

// run builds the work, and runs the tests of each package.
func (m *Tester) run(ctx context.Context, work tree.Files, why purpose) (map[labs.Test]result, error) {
	w, err := m.newWorkspace(work)
	if err != nil {
		return nil, err
	}
	defer w.remove()
	w.purpose = why

	results := map[labs.Test]result{}
	for _, tests := range byPackage(m.Lab.Tests()) {
		run := m.runOnHost
		if tests[0].Package == labs.GuestTests {
			run = m.runInGuest
		}
		list, err := run(ctx, w, tests)
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		if failure, ok := errors.AsType[buildFailure](err); ok {
			list = slices.Repeat([]result{{unbuilt: string(failure)}}, len(tests))
		} else if err != nil {
			return nil, fmt.Errorf("testing %s: %w", tests[0].Package, err)
		}
		for i, test := range tests {
			results[test] = list[i]
		}
	}
	return results, nil
}

// byPackage returns a list of tests for each package.
func byPackage(tests []labs.Test) [][]labs.Test {
	var lists [][]labs.Test
	for _, test := range tests {
		i := slices.IndexFunc(lists, func(list []labs.Test) bool { return list[0].Package == test.Package })
		if i < 0 {
			i = len(lists)
			lists = append(lists, nil)
		}
		lists[i] = append(lists[i], test)
	}
	return lists
}

func (m *Tester) stretch(timeout time.Duration) time.Duration {
	return time.Duration(float64(timeout) * m.Slow)
}
