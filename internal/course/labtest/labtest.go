// Package labtest builds a student's work into our tree, and runs a lab's tests on it.
//
// `make grade` and the class grader share all of it, and differ in one thing: where the
// tests on the host run. A student's own run natively, and a class's inside a Tidemark that we trust.
//
//	prepare/  hold the work to the rules, and silence its prints
//	host.go   build a package's tests around it, and run them here or in sandbox.go
//	guest.go  build its kernel, and boot that from a test program that links none of it
//	retry.go  decide what a timeout means
//	gist.go   cut a test's output down to what a student needs
package labtest

import (
	"cmp"
	"context"
	"os"

	"tidemark/internal/course/labtest/prepare"
	"tidemark/internal/course/tree"
	"tidemark/internal/launch/image"
	"tidemark/internal/launch/tempdir"
	"tidemark/labs"
)

// A Tester runs one lab's tests. Several goroutines may use it at once.
type Tester struct {
	Config
	scratch string
	secret  string        // what seals the verdicts
	builder image.Builder // for our own code
	guest   guestTools
	sandbox *sandbox // nil to run host tests natively
	cache   *Cache   // nil to use the user's own
}

// A Config is what every Tester needs.
type Config struct {
	Lab  labs.Lab
	Root string     // the tree that the system disk is built from
	Ours tree.Files // all of a tree but its work files: the tests, and the rest of the kernel
	Slow float64    // multiplies the timeouts

	Verbose bool // fill Report.Printed
}

// Native returns a Tester that runs the work on this computer, which is fit only for one's own.
func Native(config Config) (*Tester, error) {
	scratch, err := tempdir.New("tidemark-grade-")
	if err != nil {
		return nil, err
	}
	// A secret that never changes keeps Go's cache useful, and a student has no one to fool but themselves.
	return &Tester{Config: config, scratch: scratch, secret: "own", builder: image.Builder{Env: goSettings}}, nil
}

// goSettings keep the user's own from changing what is built.
var goSettings = []string{"GOWORK=off", "GOFLAGS=-mod=readonly -trimpath -buildvcs=false"}

// Close removes all that m has built.
func (m *Tester) Close() {
	os.RemoveAll(m.scratch)
	if m.cache != nil {
		m.cache.Close()
	}
}

// Test runs the lab's tests on work, which is every work file of a tree.
// Its error means that grading itself failed, and says nothing of the work.
func (m *Tester) Test(ctx context.Context, work tree.Files) (Report, error) {
	if name := prepare.Imitator(work); name != "" {
		return forged(m.Lab, name+" holds the words that a test prints when it passes"), nil
	}
	checked, err := prepare.Check(work, m.Ours)
	if err != nil {
		return unbuilt(m.Lab, printable(err.Error())), nil
	}
	quiet, err := prepare.Quiet(checked)
	if err != nil {
		return Report{}, err
	}
	results, err := m.run(ctx, quiet, forMarks)
	if err != nil {
		return Report{}, err
	}

	report := Failure(m.Lab, "")
	for i, o := range report.Outcomes {
		r := results[o.Test]
		if r.forgery != "" {
			return forged(m.Lab, r.forgery), nil
		}
		report.Outcomes[i].Passed = r.passed
		report.Outcomes[i].Output = r.explain(o.Test)
		report.Unbuilt = cmp.Or(report.Unbuilt, r.unbuilt)
	}
	if m.Verbose {
		report.Printed, err = m.printed(ctx, checked, quiet, results)
	}
	return report, err
}

// printed returns all that the tests print. If the work has debug prints it runs them again, with those left in.
// That run gives no verdict, as the prints may be too slow for a test.
func (m *Tester) printed(ctx context.Context, work, quiet tree.Files, results map[labs.Test]result) (string, error) {
	if work.Sum() != quiet.Sum() {
		var err error
		results, err = m.run(ctx, work, withPrints)
		if err != nil {
			return "", err
		}
	}
	output := ""
	for _, test := range m.Lab.Tests() {
		output += results[test].output
	}
	return printable(output), nil
}
