package mutate

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"tidemark/internal/course/tree"
	"tidemark/internal/launch/tempdir"
	"tidemark/labs"
)

// A Bench is a scratch copy of the tree, in which one lab's solution can be spoiled and tested.
type Bench struct {
	lab     labs.Lab
	scratch string // holds the copy, and all that is built from it
	root    string // of the copy
}

// NewBench copies the tree at root. The caller must call Close.
func NewBench(root string, lab labs.Lab) (*Bench, error) {
	scratch, err := tempdir.New("tidemark-mutants-")
	if err != nil {
		return nil, err
	}
	b := &Bench{lab: lab, scratch: scratch, root: filepath.Join(scratch, "tree")}
	if err := tree.Copy(root, b.root, nil); err != nil {
		b.Close()
		return nil, err
	}
	return b, nil
}

// Close removes the copy.
func (b *Bench) Close() { os.RemoveAll(b.scratch) }

// A suite is some of a lab's tests, built and ready to run.
type suite interface {
	// calibrate runs them with no mutant on. They must pass, and the time that they take sets their limits.
	calibrate(ctx context.Context) error
	// try runs them with one mutant on, or none for 0. If a test fails, the error is a *failure.
	try(ctx context.Context, id int) error
}

// builders lists how to build the lab's suites, the quickest first.
func (b *Bench) builders(options Options) []func(context.Context) (suite, error) {
	list := []func(context.Context) (suite, error){b.buildHost}
	if !options.HostOnly && len(b.testsIn(labs.GuestTests)) > 0 {
		list = append(list, b.buildGuest)
	}
	return list
}

func (b *Bench) testsIn(pkg string) (names []string) {
	for _, t := range b.lab.Tests() {
		if t.Package == pkg {
			names = append(names, t.Name)
		}
	}
	return names
}

// mutate puts every mutant into the copy, and lists them.
func (b *Bench) mutate(ctx context.Context) ([]Mutant, error) {
	all := catalogue{seen: map[string]int{}}
	packages := map[string]*checked{}
	mutated := map[string][]byte{} // written last, so that every package is loaded as it was
	for _, name := range b.lab.Files {
		if filepath.Ext(name) != ".go" {
			continue
		}
		path := filepath.Join(b.root, name)
		dir := filepath.Dir(path)
		var err error
		if packages[dir] == nil {
			packages[dir], err = load(ctx, dir)
			if err != nil {
				return nil, err
			}
		}
		mutated[path], err = all.rewrite(packages[dir], name)
		if err != nil {
			return nil, err
		}
	}
	for path, text := range mutated {
		if err := os.WriteFile(path, text, 0o644); err != nil {
			return nil, err
		}
	}
	return all.mutants, nil
}

// Catches replaces the text right, which the solution must have exactly once, with
// wrong. It returns what the first test to fail said, or "" if the tests all pass.
// It is an error if the result does not compile. Afterwards the solution is as it was.
func (b *Bench) Catches(ctx context.Context, right, wrong string) (string, error) {
	path, text, err := b.find(right)
	if err != nil {
		return "", err
	}
	if err := os.WriteFile(path, []byte(strings.Replace(text, right, wrong, 1)), 0o644); err != nil {
		return "", err
	}
	verdict := b.Test(ctx)
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		return "", err
	}
	if isFailure(verdict) {
		return verdict.Error(), nil
	}
	return "", verdict
}

// Test builds the copy as it stands and runs the lab's tests, up to the first that fails.
func (b *Bench) Test(ctx context.Context) error {
	for _, build := range b.builders(Options{}) {
		tests, err := build(ctx)
		if err != nil {
			return err
		}
		if err := tests.try(ctx, 0); err != nil {
			return err
		}
	}
	return nil
}

// find returns the one file of the solution that has the given piece.
func (b *Bench) find(piece string) (path, text string, err error) {
	matches := 0
	for _, name := range b.lab.Files {
		candidate := filepath.Join(b.root, name)
		contents, err := os.ReadFile(candidate)
		if err != nil {
			return "", "", err
		}
		if n := strings.Count(string(contents), piece); n > 0 {
			matches += n
			path = candidate
			text = string(contents)
		}
	}
	if matches != 1 {
		return "", "", fmt.Errorf("the solution has %q %d times; want once", piece, matches)
	}
	return path, text, nil
}
