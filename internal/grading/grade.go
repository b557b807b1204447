package grading

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"time"

	"tidemark/internal/image"
	"tidemark/internal/launch"
	"tidemark/labs"
)

// A Grader marks one lab.
type Grader struct {
	Lab     labs.Lab
	Root    string  // the trusted tree, whose tests are used for submissions
	Slow    float64 // multiplies the timeouts
	Jobs    int
	Verbose bool // show all that a test prints
}

// A test on the host takes milliseconds, and one in QEMU a second or two.
const hostTimeout, guestTimeout = 3 * time.Second, 9 * time.Second

// An Outcome is how one test went.
type Outcome struct {
	labs.Test
	Passed bool
	Output string
}

// A Report is how all of a lab's tests went.
type Report []Outcome

// Score returns the marks that were earned.
func (r Report) Score() (total int) {
	for _, o := range r {
		total += o.score()
	}
	return total
}

func (o Outcome) score() int {
	if o.Passed {
		return o.Points
	}
	return 0
}

// Tree grades the source tree at dir, and prints a line for each test as it
// goes. Its error means that grading itself failed, and says nothing of the work.
func (g Grader) Tree(ctx context.Context, dir string, progress io.Writer) (Report, error) {
	if _, _, err := launch.CheckQEMU(ctx); err != nil {
		return nil, err
	}
	bin, err := os.MkdirTemp("", "tidemark-grade-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(bin)

	var report Report
	for rest := g.Lab.Tests(); len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].Package == rest[0].Package {
			n++
		}
		for outcome := range g.runPackage(ctx, dir, bin, rest[:n]) {
			if ctx.Err() != nil {
				return nil, ctx.Err()
			}
			g.print(progress, outcome, len(report) > 0 && report[len(report)-1].Output == outcome.Output)
			report = append(report, outcome)
		}
		rest = rest[n:]
	}
	fmt.Fprintf(progress, "Score: %d/%d\n", report.Score(), g.Lab.Points())
	return report, nil
}

func (g Grader) print(w io.Writer, o Outcome, sameAsLast bool) {
	verdict := "PASS"
	text := o.Output
	if !o.Passed {
		verdict = "FAIL"
		if sameAsLast {
			text = "the same as above"
		}
		text += fmt.Sprintf("\nrerun: make grade LAB=%s TEST=%s", g.Lab.Name, o.Name)
	}
	fmt.Fprintf(w, "%s %d/%d %s\n", verdict, o.score(), o.Points, o.Name)
	for line := range strings.Lines(text) {
		fmt.Fprintln(w, "       ", strings.TrimRight(line, "\n"))
	}
}

// runPackage runs tests of one package, each in its own process so that a loop or a panic fails it alone. It yields them in order.
func (g Grader) runPackage(ctx context.Context, dir, bin string, tests []labs.Test) func(func(Outcome) bool) {
	return func(yield func(Outcome) bool) {
		program := filepath.Join(bin, filepath.Base(tests[0].Package)+".test")
		buildErr := build(ctx, dir, program, tests[0].Package)
		turns := make(chan struct{}, g.Jobs)
		results := make([]func() Outcome, len(tests))
		for i, test := range tests {
			results[i] = sync.OnceValue(func() Outcome {
				if buildErr != nil {
					return Outcome{Test: test, Output: shorten("it does not build: "+buildErr.Error(), 20)}
				}
				turns <- struct{}{}
				defer func() { <-turns }()
				return g.run(ctx, dir, program, test)
			})
			go results[i]()
		}
		for _, result := range results {
			if !yield(result()) {
				return
			}
		}
	}
}

// build does, outside any timeout, all the compiling that a package's tests need.
func build(ctx context.Context, dir, program, pkg string) error {
	if pkg == labs.GuestTests {
		if _, err := image.Build(ctx, dir); err != nil {
			return err
		}
		if _, err := image.Go(ctx, dir, nil, "build", "-trimpath", "-buildvcs=false", "-o", program+".probe", "./labs/testdata/probe"); err != nil {
			return err
		}
	}
	cmd := exec.CommandContext(ctx, "go", "test", "-c", "-vet=off", "-trimpath", "-buildvcs=false", "-o", program, "./"+pkg)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "CGO_ENABLED=0")
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%w\n%s", err, out)
	}
	return nil
}

func (g Grader) run(ctx context.Context, dir, program string, test labs.Test) Outcome {
	timeout := hostTimeout
	if test.Package == labs.GuestTests {
		timeout = guestTimeout
	}
	timeout = time.Duration(float64(timeout) * g.Slow)
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()

	var out head
	cmd := exec.CommandContext(ctx, program, "-test.v", "-test.run", "^"+test.Name+"$")
	cmd.Dir = filepath.Join(dir, test.Package)
	cmd.Stdout = &out
	cmd.Stderr = &out
	cmd.Env = append(os.Environ(), "TIDEMARK_SOURCE="+dir, "TIDEMARK_PROBE="+program+".probe", "TMPDIR="+filepath.Dir(program), fmt.Sprint("TIDEMARK_SLOW=", g.Slow))
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.WaitDelay = time.Second
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	err := cmd.Run()

	o := Outcome{Test: test, Passed: err == nil && strings.Contains(out.last, "--- PASS: "+test.Name)}
	switch {
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		o.Output = fmt.Sprintf("it did not finish in %v: is there an endless loop? (On a slow computer, set TIDEMARK_SLOW=3.)", timeout)
	case g.Verbose:
		o.Output = strings.TrimSpace(out.String())
	case !o.Passed || strings.HasSuffix(test.Name, "Report"):
		o.Output = gist(out.String())
	}
	return o
}
