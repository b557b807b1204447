package launch

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"

	"tidemark/internal/launch/image"
)

// Source returns the root of the Tidemark source tree that this program was built from.
func Source(ctx context.Context) (string, error) {
	if root := os.Getenv("TIDEMARK_SOURCE"); root != "" {
		return filepath.Abs(root)
	}
	if root, ok := compiledFrom(); ok {
		return root, nil
	}
	root, err := image.Go(ctx, "", nil, "list", "-m", "-f", "{{.Dir}}", "tidemark")
	if err != nil {
		return "", errors.New("cannot find Tidemark's source: set TIDEMARK_SOURCE to its directory")
	}
	return root, nil
}

// compiledFrom finds the tree from the path that the compiler recorded for this
// file, which is ROOT/internal/launch/source.go.
func compiledFrom() (root string, ok bool) {
	_, file, _, _ := runtime.Caller(0)
	if !filepath.IsAbs(file) { // it was built with -trimpath
		return "", false
	}
	if _, err := os.Stat(file); err != nil { // the tree has moved
		return "", false
	}
	return filepath.Join(filepath.Dir(file), "..", ".."), true
}
