// Package mutate measures a lab's tests by putting small faults into its
// solution, one at a time, and counting how many the tests catch.
//
// Compiling each mutant would take hours. So all of them go into one source,
// each behind a question to package choose, and that is compiled once:
//
//	if a.free == 0 {   becomes   if On(1) || !On(2) && ((a.free == 0) != On(3)) {
//
// The files, in the order that [Run] uses them:
//
//	load.go        find the type of every expression
//	statements.go  the faults that a statement can have
//	expressions.go the faults that an expression can have
//	source.go      put them all into the text
//	bench.go       build it in a copy of the tree
//	program.go     run a package's tests, within limits
//	host.go        run the host tests
//	guest.go       run the tests that boot QEMU
//	survivors.go   compare what lived with what is explained
package mutate

import (
	"context"
	"fmt"
	"sync"

	"tidemark/labs"
)

// A Mutant is the solution with one fault in it.
type Mutant struct {
	ID   int // from 1
	File string
	Line int
	Key  string // the function and the change, which outlive a change of line numbers
}

// A Result is how one lab's tests did.
type Result struct {
	Total     int
	Survivors []Mutant
}

// Killed returns how many mutants failed a test.
func (r Result) Killed() int { return r.Total - len(r.Survivors) }

func (r Result) String() string {
	return fmt.Sprintf("%d/%d killed (%d%%)", r.Killed(), r.Total, 100*r.Killed()/max(r.Total, 1))
}

// Options change what [Run] does.
type Options struct {
	HostOnly bool // leave out the tests that boot QEMU
}

// atOnce is how many mutants are tried at a time.
const atOnce = 2

// Run tries every mutant of the lab's solution in the tree at root, which it does not change.
func Run(ctx context.Context, root string, lab labs.Lab, options Options) (Result, error) {
	bench, err := NewBench(root, lab)
	if err != nil {
		return Result{}, err
	}
	defer bench.Close()
	mutants, err := bench.mutate(ctx)
	if err != nil {
		return Result{}, err
	}

	result := Result{Total: len(mutants), Survivors: mutants}
	for _, build := range bench.builders(options) {
		if len(result.Survivors) == 0 {
			break
		}
		tests, err := build(ctx)
		if err != nil {
			return Result{}, err
		}
		result.Survivors, err = survivors(ctx, tests, result.Survivors)
		if err != nil {
			return Result{}, err
		}
	}
	return result, nil
}

// survivors returns the mutants that pass the tests.
func survivors(ctx context.Context, tests suite, mutants []Mutant) ([]Mutant, error) {
	if err := tests.calibrate(ctx); err != nil {
		return nil, fmt.Errorf("with no mutant on: %w", err)
	}

	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	killed := make([]bool, len(mutants))
	turns := make(chan struct{}, atOnce)
	var running sync.WaitGroup
	for i, m := range mutants {
		turns <- struct{}{}
		running.Go(func() {
			defer func() { <-turns }()
			err := tests.try(ctx, m.ID)
			killed[i] = isFailure(err)
			if err != nil && !killed[i] {
				stop(err)
			}
		})
	}
	running.Wait()

	var alive []Mutant
	for i, m := range mutants {
		if !killed[i] {
			alive = append(alive, m)
		}
	}
	return alive, context.Cause(ctx)
}
