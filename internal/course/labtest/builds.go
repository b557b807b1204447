package labtest

import (
	"context"
	"errors"
	"path"
	"slices"

	"tidemark/internal/course/labtest/prepare"
	"tidemark/internal/course/tree"
)

// Compiling returns a Tester that is good only for Builds. sample is work that we trust, which fills the cache.
func Compiling(ctx context.Context, ours, sample tree.Files) (*Tester, error) {
	m, err := Native(Config{Ours: ours})
	if err != nil {
		return nil, err
	}
	w, err := m.fillingWorkspace(sample)
	if err == nil {
		err = w.compile(ctx)
		w.remove()
	}
	if err != nil {
		m.Close()
		return nil, err
	}
	return m, nil
}

// Builds compiles the work, and runs none of it. It returns the compiler's complaint, or "" if there is none.
func (m *Tester) Builds(ctx context.Context, work tree.Files) (complaint string, err error) {
	checked, err := prepare.Check(work, m.Ours)
	if err != nil {
		return printable(err.Error()), nil
	}
	w, err := m.newWorkspace(checked)
	if err != nil {
		return "", err
	}
	defer w.remove()
	err = w.compile(ctx)
	if failure, ok := errors.AsType[buildFailure](err); ok {
		return string(failure), nil
	}
	return "", err
}

// compile builds every package that has a work file.
func (w *workspace) compile(ctx context.Context) error {
	args := []string{"build"}
	for _, name := range w.work.Names() {
		if pkg := "./" + path.Dir(name); !slices.Contains(args, pkg) {
			args = append(args, pkg)
		}
	}
	return w.goCommand(ctx, w.builder, args...)
}
