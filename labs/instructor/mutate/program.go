package mutate

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"tidemark/internal/launch"
	"tidemark/internal/launch/image"
)

// A failure is the verdict of a test. Any other error means that there was no verdict.
type failure struct{ output string }

func (f *failure) Error() string { return "a test failed:\n" + f.output }

func isFailure(err error) bool {
	_, is := errors.AsType[*failure](err)
	return is
}

// A program is the compiled tests of one package.
type program struct {
	path  string
	dir   string   // where go test would run it
	tests []string // the ones that carry marks
	temp  string   // for its temporary files, which it cannot remove if it is killed

	// Mutants loop and allocate. A limit on CPU time, unlike one on the clock, is fair on a busy computer.
	cpuLimit   time.Duration // 0 for none
	dataLimit  int           // in KiB; 0 for none
	clockLimit time.Duration // for one that sleeps for ever
}

func (b *Bench) buildProgram(ctx context.Context, pkg string) (*program, error) {
	p := &program{
		path:       filepath.Join(b.scratch, strings.ReplaceAll(pkg, "/", "-")+".test"),
		dir:        filepath.Join(b.root, pkg),
		tests:      b.testsIn(pkg),
		temp:       b.scratch,
		clockLimit: slowed(5 * time.Minute),
	}
	forHost := []string{"GOOS=" + runtime.GOOS, "GOARCH=" + runtime.GOARCH}
	_, err := image.Go(ctx, p.dir, forHost, "test", "-c", "-trimpath", "-buildvcs=false", "-vet=off", "-ldflags=-s", "-o", p.path)
	return p, err
}

func slowed(d time.Duration) time.Duration { return time.Duration(float64(d) * launch.Slowness()) }

// calibrate runs the tests, which must all be there and pass, and tightens the limits to fit.
func (p *program) calibrate(ctx context.Context, env ...string) error {
	list, err := exec.CommandContext(ctx, p.path, "-test.list", p.pattern()).Output()
	if err != nil {
		return fmt.Errorf("listing the tests in %s: %w", p.path, err)
	}
	for _, name := range p.tests {
		if !strings.Contains(string(list), name+"\n") {
			return fmt.Errorf("the lab names %s, and its package has no such test", name)
		}
	}

	start := time.Now()
	cpu, err := p.run(ctx, env...)
	if err != nil {
		return err
	}
	p.clockLimit = 5*time.Since(start) + slowed(20*time.Second)
	if p.cpuLimit != 0 {
		p.cpuLimit = 3*cpu + time.Second
	}
	return nil
}

func (p *program) pattern() string { return "^(" + strings.Join(p.tests, "|") + ")$" }

// run runs the tests until one fails, and returns the CPU time that they took.
func (p *program) run(ctx context.Context, env ...string) (time.Duration, error) {
	script := `exec "$@"`
	if p.cpuLimit != 0 {
		script = fmt.Sprintf("ulimit -t %.0f; %s", p.cpuLimit.Seconds(), script)
	}
	if p.dataLimit != 0 {
		script = fmt.Sprintf("ulimit -d %d; %s", p.dataLimit, script)
	}
	limited, cancel := context.WithTimeout(ctx, p.clockLimit)
	defer cancel()
	cmd := exec.CommandContext(limited, "sh", "-c", script, "sh", p.path, "-test.failfast", "-test.run", p.pattern())
	cmd.Dir = p.dir
	// Rapid would spend long on making a failure small, and then save it for the next mutant to find.
	cmd.Env = append(cmd.Environ(), "TMPDIR="+p.temp, "RAPID_SHRINKTIME=0s", "RAPID_NOFAILFILE=true")
	cmd.Env = append(cmd.Env, env...)
	var output firstPart
	cmd.Stdout = &output
	cmd.Stderr = &output
	cmd.WaitDelay = time.Second

	err := cmd.Run()
	if ctx.Err() != nil {
		return 0, context.Cause(ctx)
	}
	if cmd.ProcessState == nil {
		return 0, err
	}
	if !cmd.ProcessState.Success() {
		return 0, &failure{output: string(output) + cmd.ProcessState.String()}
	}
	return cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime(), nil
}

// firstPart keeps the start of what is written to it.
type firstPart []byte

func (f *firstPart) Write(p []byte) (int, error) {
	const most = 4096
	room := most - len(*f)
	*f = append(*f, p[:min(len(p), room)]...)
	return len(p), nil
}
