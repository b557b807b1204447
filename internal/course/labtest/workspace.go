package labtest

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"tidemark/internal/course/tree"
	"tidemark/internal/launch/image"
)

// buildPatience is for a compiler that is stuck without using the processor. image.Builder bounds one that uses it.
const buildPatience = 15 * time.Minute

// oneCore saves a tenth of the compiler's work. In a class, other students' builds keep the other cores busy.
const oneCore = "GOMAXPROCS=1"

// A workspace is one student's work inside our tree, on disk, and what has been built from it.
type workspace struct {
	work    tree.Files
	dir     string // holds the rest
	source  string
	builder image.Builder
	purpose purpose
	loops   bool // a test has timed out twice
}

func (m *Tester) newWorkspace(work tree.Files) (*workspace, error) {
	dir, err := os.MkdirTemp(m.scratch, "work-")
	if err != nil {
		return nil, err
	}
	w := &workspace{work: work, dir: dir, source: filepath.Join(dir, "source"), builder: m.builder}
	w.builder.Bounded = true
	err = work.With(m.Ours).Write(w.source)
	if err == nil && m.cache != nil {
		w.builder, err = m.cache.Borrow(w.builder.With(oneCore), w.path("cache"))
	}
	if err != nil {
		w.remove()
		return nil, err
	}
	return w, nil
}

// fillingWorkspace opens the grader's cache, and returns the one workspace that adds to it. Later ones only borrow.
func (m *Tester) fillingWorkspace(trusted tree.Files) (*workspace, error) {
	w, err := m.newWorkspace(trusted)
	if err != nil {
		return nil, err
	}
	m.cache, err = OpenCache()
	if err != nil {
		w.remove()
		return nil, err
	}
	w.builder = m.cache.Fill(m.builder)
	return w, nil
}

func (w *workspace) remove() { os.RemoveAll(w.dir) }

// path returns the name of something that is built from the work.
func (w *workspace) path(name string) string { return filepath.Join(w.dir, name) }

// A buildFailure is the fault of the work, and says what the compiler did.
type buildFailure string

func (f buildFailure) Error() string { return doesNotBuild + string(f) }

// goCommand runs go on the work.
func (w *workspace) goCommand(ctx context.Context, b image.Builder, args ...string) error {
	ctx, cancel := context.WithTimeout(ctx, buildPatience)
	defer cancel()
	_, err := b.Go(ctx, w.source, args...)
	return blame(ctx, err)
}

func (w *workspace) buildKernel(ctx context.Context, out string) error {
	ctx, cancel := context.WithTimeout(ctx, buildPatience)
	defer cancel()
	return blame(ctx, w.builder.Kernel(ctx, w.source, out))
}

// troubles are how go reports what is wrong with this computer, and must cost no points.
var troubles = []string{"no space left on device", "disk quota exceeded", "too many open files", "resource temporarily unavailable", "dial tcp"}

// blame turns an error from building into a buildFailure, if it is the work's fault.
func blame(ctx context.Context, err error) error {
	if err != nil && ctx.Err() != nil {
		return fmt.Errorf("the build did not finish: %w", ctx.Err())
	}
	if errors.Is(err, image.ErrTooLarge) {
		return buildFailure(image.ErrTooLarge.Error())
	}
	failed, ok := errors.AsType[*image.GoError](err)
	if !ok {
		return err
	}
	for _, trouble := range troubles {
		if strings.Contains(failed.Stderr, trouble) {
			return err
		}
	}
	return buildFailure(compilerGist(failed.Stderr))
}
