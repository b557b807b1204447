package labtest

import (
	"errors"
	"fmt"
	"slices"
)

// maxTimeoutsInARow keeps work that loops everywhere from holding up a class.
const maxTimeoutsInARow = 3

// A batch runs some tests in order. It returns a result for at least the first, and stops after one that times out.
type batch func(names []string, isSecondTry bool) ([]result, error)

// withRetries returns a result for each test. A timeout might be the fault of a busy
// computer, so the test gets a second try, until the work has been seen to time out twice.
func (w *workspace) withRetries(names []string, run batch) ([]result, error) {
	var results []result
	retried := -1 // the index of the latest test to get a second try
	for len(results) < len(names) && !loopsEverywhere(results) {
		more, err := run(names[len(results):], len(results) == retried)
		if err != nil {
			return nil, err
		}
		if len(more) == 0 {
			return nil, errors.New("no test was run")
		}
		results = append(results, more...)

		last := len(results) - 1
		switch {
		case !results[last].timedOut:
		case last == retried:
			w.loops = true
		case !w.loops && w.purpose == forMarks:
			retried = last
			results = results[:last]
		}
	}
	for len(results) < len(names) {
		results = append(results, result{summary: fmt.Sprintf("not run, as %d tests in a row have timed out", maxTimeoutsInARow)})
	}
	return results, nil
}

func loopsEverywhere(results []result) bool {
	if len(results) < maxTimeoutsInARow {
		return false
	}
	latest := results[len(results)-maxTimeoutsInARow:]
	return !slices.ContainsFunc(latest, func(r result) bool { return !r.timedOut })
}
