package labtest

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"tidemark/internal/course/labtest/isolate"
	"tidemark/internal/launch"
	"tidemark/internal/launch/image"
	"tidemark/labs"
)

const (
	// guestTimeout is for a whole test. Each boot in it has a budget of instructions, which runs out far sooner.
	guestTimeout = 5 * time.Minute
	// canaryTimeout is for a boot that does nothing.
	canaryTimeout = 15 * time.Second
)

// guestTools are what is built once, for all the students.
type guestTools struct {
	mu      sync.Mutex
	harness string // the test program of package labs
	dir     string // the folder that it runs in
	probe   string // built from the first work that was marked
	userSum string // of that work's files under user/, which the probe links
}

// A guest is all that the tests need to boot one student's kernel.
type guest struct {
	images string // a folder
	probe  string
}

// runInGuest runs tests that boot the work's kernel. They run on this computer, as they link none of the work.
func (m *Tester) runInGuest(ctx context.Context, w *workspace, tests []labs.Test) ([]result, error) {
	g, err := m.buildGuest(ctx, w)
	if err != nil {
		return nil, err
	}
	harness := isolate.Program{Path: m.guest.harness, Dir: m.guest.dir, Timeout: m.stretch(guestTimeout)}
	harness.Env = []string{
		"TIDEMARK_IMAGES=" + g.images,
		"TIDEMARK_PROBE=" + g.probe,
		"TIDEMARK_SEAL=" + m.password(labs.Probe),
		"TIDEMARK_SOURCE=" + filepath.Dir(m.guest.dir),
		"TMPDIR=" + w.dir,
		fmt.Sprint("TIDEMARK_SLOW=", m.Slow),
	}
	if w.purpose == withPrints {
		harness.Env = append(harness.Env, "TIDEMARK_SHOW_LOG=1") // even if the test passes
	}
	var names []string
	for _, test := range tests {
		names = append(names, test.Name)
	}
	results, err := w.withRetries(names, func(names []string, _ bool) ([]result, error) {
		r, err := harness.Run(ctx, names[0])
		r.Output = strings.ReplaceAll(r.Output, g.probe, "probe") // its path means nothing to a student
		return []result{judgeGuest(names[0], r)}, err
	})
	if err != nil {
		return nil, err
	}
	anyPassed := slices.ContainsFunc(results, func(r result) bool { return r.passed })
	if anyPassed && m.canaryPasses(ctx, g) {
		results[0].forgery = "the kernel says that a check passed which does not exist"
	}
	return results, nil
}

var (
	// These match the start of a message from the harness. A kernel that imitates one only hurts itself.
	guestForged   = regexp.MustCompile(`(?m)^\s+\w+_test\.go:\d+: forged: (.*)`)
	guestTimedOut = regexp.MustCompile(`(?m)^\s+\w+\.go:\d+: .*(timed out (after|with)|did not start within)`)
)

func judgeGuest(test string, r isolate.Result) result {
	judged := result{
		passed:   r.Succeeded && strings.Contains(r.Output, "--- PASS: "+test+" "),
		timedOut: !r.Succeeded && (r.TimedOut || guestTimedOut.MatchString(r.Output)),
		output:   r.Output,
	}
	if match := guestForged.FindStringSubmatch(r.Output); match != nil && !r.Succeeded {
		judged.forgery = printable(match[1])
	}
	if judged.timedOut {
		judged.summary = "it did not finish. " + loopAdvice
	}
	return judged
}

// canaryPasses asks the probe for a check that it does not have. Only a kernel that answers in its place can pass that.
func (m *Tester) canaryPasses(ctx context.Context, g guest) bool {
	var stdout isolate.Clip
	config := launch.Config{Images: os.DirFS(g.images), Stdout: &stdout, Timeout: m.stretch(canaryTimeout)}
	_, _ = config.Run(ctx, g.probe, m.alias(canary)) // it is meant to fail
	return strings.Contains(stdout.String(), m.password(labs.Probe))
}

func (m *Tester) buildGuest(ctx context.Context, w *workspace) (guest, error) {
	g := guest{images: w.path("images"), probe: w.path("probe")}
	if err := os.MkdirAll(g.images, 0o755); err != nil {
		return g, err
	}
	if err := w.buildKernel(ctx, g.images); err != nil {
		return g, err
	}
	if err := m.buildGuestTools(ctx, w); err != nil {
		return g, err
	}
	if err := m.addSystemDisk(ctx, g.images); err != nil {
		return g, err
	}
	if userSum(w) == m.guest.userSum {
		g.probe = m.guest.probe
		return g, nil
	}
	return g, m.buildProbe(ctx, w, g.probe)
}

func userSum(w *workspace) string { return w.work.Inside("user").Sum() }

// buildGuestTools builds them from the first workspace that it sees. In a class, that is the sample that we trust.
func (m *Tester) buildGuestTools(ctx context.Context, w *workspace) error {
	tools := &m.guest
	tools.mu.Lock()
	defer tools.mu.Unlock()
	if tools.userSum != "" {
		return nil
	}
	source := filepath.Join(m.scratch, "source")
	tools.dir = filepath.Join(source, labs.GuestTests)
	tools.harness = filepath.Join(m.scratch, "harness")
	tools.probe = filepath.Join(m.scratch, "probe")
	if err := w.work.With(m.Ours).Write(source); err != nil {
		return err
	}
	if err := w.goCommand(ctx, forThisComputer(w.builder), testBuild(labs.GuestTests, tools.harness)...); err != nil {
		return err
	}
	if err := m.buildProbe(ctx, w, tools.probe); err != nil {
		return err
	}
	tools.userSum = userSum(w)
	return nil
}

func (m *Tester) buildProbe(ctx context.Context, w *workspace, program string) error {
	return w.goCommand(ctx, w.builder, "build", "-ldflags=-w -X=main.seal="+m.password(labs.Probe), "-o", program, "./"+labs.Probe)
}

// addSystemDisk puts the disk of guest programs into a folder of images.
func (m *Tester) addSystemDisk(ctx context.Context, images string) error {
	built, err := image.BuildSystem(ctx, m.Root)
	if err != nil && m.sandbox == nil { // the tree is the student's own
		return blame(ctx, err)
	}
	if err != nil {
		return err
	}
	if err := os.MkdirAll(images, 0o755); err != nil {
		return err
	}
	return link(filepath.Join(built, image.SystemDisk), filepath.Join(images, image.SystemDisk))
}
