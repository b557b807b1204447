package labtest

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"tidemark/abi/wire"
	"tidemark/internal/course/labtest/isolate"
	"tidemark/internal/course/tree"
	"tidemark/internal/launch"
	"tidemark/internal/launch/image"
	"tidemark/labs"
	"tidemark/user/size"
)

// A sandbox is a Tidemark that we trust, in which a student's code can run. It has
// no network and no way to the host's files, and is thrown away after each use.
type sandbox struct {
	images string // the folder of its kernel and system disk
	runner string // see ./runner
}

// Sandboxed returns a Tester that only compiles the work on this computer. kernel is the image that
// the sandbox boots. sample is work that we trust: building it fills the cache, and shows that the tests build.
func Sandboxed(ctx context.Context, config Config, kernel string, sample tree.Files) (*Tester, error) {
	m, err := Native(config)
	if err != nil {
		return nil, err
	}
	if err := m.setUpSandbox(ctx, kernel, sample); err != nil {
		m.Close()
		return nil, fmt.Errorf("preparing to grade: %w", err)
	}
	return m, nil
}

func (m *Tester) setUpSandbox(ctx context.Context, kernel string, sample tree.Files) error {
	w, err := m.fillingWorkspace(sample)
	if err != nil {
		return err
	}
	defer w.remove()

	m.sandbox = &sandbox{images: filepath.Join(m.scratch, "sandbox"), runner: filepath.Join(m.scratch, "runner")}
	if err := m.addSystemDisk(ctx, m.sandbox.images); err != nil {
		return err
	}
	if err := link(kernel, filepath.Join(m.sandbox.images, image.Kernel)); err != nil {
		return err
	}
	if err := w.goCommand(ctx, w.builder, "build", "-ldflags=-s -w", "-o", m.sandbox.runner, "./internal/course/labtest/runner"); err != nil {
		return err
	}
	for _, tests := range byPackage(m.Lab.Tests()) {
		if tests[0].Package == labs.GuestTests {
			continue
		}
		if _, err := m.buildTests(ctx, w, tests); err != nil {
			return err
		}
	}
	m.secret = rand.Text() // only now, or each run would add those tests to the cache again
	if _, err := m.buildGuest(ctx, w); err != nil {
		return err
	}
	_, err = m.sandbox.config().Run(ctx, m.sandbox.runner) // so that a sandbox which cannot boot costs no one marks
	return err
}

// link makes name stand for a file that must exist.
func link(file, name string) error {
	file, err := filepath.Abs(file)
	if err != nil {
		return err
	}
	if _, err := os.Stat(file); err != nil {
		return err
	}
	return os.Symlink(file, name)
}

// config gives a test room to reserve more than it touches, as Linux and macOS would.
func (s *sandbox) config() launch.Config {
	return launch.Config{Mem: 1024, Swap: launch.NoSwap, Overcommit: "always", Seed: 1, Images: os.DirFS(s.images)}
}

// sandboxLastResort is real time, for a test that has stopped the runner from timing it. --slow never shortens it,
// because a busy computer would then stop a test before its instructions were used up.
const sandboxLastResort = 2 * time.Minute

// runUntilTimeout is the method of isolate.Program, inside the sandbox. It gives up on a test after longestTest of real time.
func (s *sandbox) runUntilTimeout(
	ctx context.Context, program isolate.Program, tests []string, longestTest time.Duration, report func(isolate.Result),
) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	watchdog := time.AfterFunc(longestTest, func() { stop(launch.ErrTimeout) })
	defer watchdog.Stop()

	var said isolate.Clip
	lines := &lineWriter{most: len(tests), each: func() { watchdog.Reset(longestTest) }}
	config := s.config()
	config.Stdout = lines
	config.Stderr = &said
	config.Env = program.Env
	config.Add = []string{program.Path}
	if testdata := filepath.Join(program.Dir, "testdata"); exists(testdata) {
		config.Add = append(config.Add, testdata)
	}
	args := []string{s.runner, "-program", wire.WorkDir + "/" + filepath.Base(program.Path), "-timeout", program.Timeout.String()}
	_, err := config.Run(ctx, append(args, tests...)...)
	timedOut := errors.Is(err, launch.ErrTimeout)
	if err != nil && !timedOut && !errors.Is(err, errFlood) {
		return fmt.Errorf("the sandbox failed: %w", err)
	}

	reported := 0
	for decoder := json.NewDecoder(&lines.text); ; reported++ {
		var r isolate.Result
		if decoder.Decode(&r) != nil {
			break
		}
		report(r)
		if r.TimedOut {
			return nil
		}
	}
	if reported < len(tests) { // the next test brought down the runner, and it alone fails for that
		report(isolate.Result{TimedOut: timedOut, Output: "the test stopped the machine that it ran in\n" + said.String()})
	}
	return nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

var errFlood = errors.New("it printed too much")

// A lineWriter collects the runner's lines, and calls each after every one. It takes no more than a runner would write.
type lineWriter struct {
	text bytes.Buffer
	most int // lines that are still to come
	each func()
}

func (w *lineWriter) Write(p []byte) (int, error) {
	const maxText = 64 * size.MiB
	for range bytes.Count(p, []byte("\n")) {
		w.most--
		w.each()
	}
	if w.most < 0 || w.text.Len() > maxText {
		return 0, errFlood
	}
	return w.text.Write(p)
}
