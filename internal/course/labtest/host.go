package labtest

import (
	"context"
	"fmt"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"tidemark/internal/course/labtest/isolate"
	"tidemark/internal/launch/image"
	"tidemark/labs"
)

// The largest test on the host runs under a billion instructions, which is well under a second.
const (
	// sandboxTimeout is on the sandbox's clock, which has a seed: it is eight billion instructions on any computer.
	sandboxTimeout = 8 * time.Second
	// On a student's own computer nothing counts instructions. So a test's second try has time to spare for a slow one.
	nativeTimeout   = 5 * time.Second
	nativeSecondTry = 30 * time.Second
)

// runOnHost runs tests of one package, which are linked with the work.
func (m *Tester) runOnHost(ctx context.Context, w *workspace, tests []labs.Test) ([]result, error) {
	program, err := m.buildTests(ctx, w, tests)
	if err != nil {
		return nil, err
	}
	names := []string{canary}
	for _, test := range tests {
		names = append(names, test.Name)
	}
	results, err := w.withRetries(names, func(names []string, isSecondTry bool) ([]result, error) {
		if isSecondTry && m.sandbox == nil {
			patient := program
			patient.Timeout = m.stretch(nativeSecondTry)
			return m.runBatch(ctx, patient, names[:1])
		}
		return m.runBatch(ctx, program, names)
	})
	if err != nil {
		return nil, err
	}
	if results[0].passed || results[0].forgery != "" {
		results[1].forgery = "a test that always fails seemed to pass"
	}
	return results[1:], nil
}

func (m *Tester) buildTests(ctx context.Context, w *workspace, tests []labs.Test) (isolate.Program, error) {
	folder := tests[0].Package
	program := isolate.Program{
		Path:    w.path(strings.ReplaceAll(folder, "/", "-") + ".test"),
		Dir:     filepath.Join(w.source, folder),
		Env:     []string{"GOMAXPROCS=1"}, // as in the sandbox
		Timeout: sandboxTimeout,
	}
	builder := w.builder
	if m.sandbox == nil {
		builder = forThisComputer(builder)
		program.Timeout = m.stretch(nativeTimeout)
	}
	sealed, err := m.sealedTests(tests)
	if err != nil {
		return program, err
	}
	if err := sealed.Write(w.source); err != nil {
		return program, err
	}
	return program, w.goCommand(ctx, builder, testBuild(folder, program.Path)...)
}

// testBuild returns go's arguments for building a folder's tests. Leaving out what only a debugger needs saves time.
func testBuild(folder, program string) []string {
	return []string{"test", "-c", "-vet=off", "-ldflags=-s -w", "-o", program, "./" + folder}
}

func forThisComputer(b image.Builder) image.Builder {
	return b.With("GOOS="+runtime.GOOS, "GOARCH="+runtime.GOARCH)
}

// runBatch runs the tests in order, as far as the first that times out.
func (m *Tester) runBatch(ctx context.Context, program isolate.Program, names []string) ([]result, error) {
	var aliases []string
	for _, name := range names {
		aliases = append(aliases, m.alias(name))
	}
	var results []result
	report := func(r isolate.Result) {
		if len(results) < len(names) { // the sandbox's output is not to be trusted
			results = append(results, m.judge(names[len(results)], r, program.Timeout))
		}
	}
	var err error
	if m.sandbox == nil {
		err = program.RunUntilTimeout(ctx, aliases, report)
	} else {
		err = m.sandbox.runUntilTimeout(ctx, program, aliases, max(m.stretch(sandboxLastResort), sandboxLastResort), report)
	}
	return results, err
}

// judge believes only the verdict, and not what was printed.
func (m *Tester) judge(test string, r isolate.Result, timeout time.Duration) result {
	judged := result{timedOut: r.TimedOut, output: strings.ReplaceAll(r.Output, m.alias(test), test)}
	switch {
	case r.TimedOut && m.sandbox != nil:
		judged.summary = fmt.Sprintf("it did not finish in %d billion instructions. %s", timeout/time.Second, loopAdvice)
	case r.TimedOut:
		judged.summary = fmt.Sprintf("it did not finish in %v. %s (On a very slow computer, set TIDEMARK_SLOW=3.)", timeout, loopAdvice)
	case r.Succeeded && r.Verdict == m.password(test):
		judged.passed = true
	case r.Succeeded && r.Verdict != isolate.Failed:
		judged.forgery = test + " exited as if it had passed, without running to its end"
	}
	return judged
}

const loopAdvice = "Is there an endless loop?"
