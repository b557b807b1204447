// Package tempdir names the directory for temporary files so that a command which runs in another directory can find it.
package tempdir

import (
	"os"
	"path/filepath"
)

// Path is os.TempDir, made absolute.
func Path() string {
	absolute, err := filepath.Abs(os.TempDir())
	if err != nil { // the current directory has gone, and so using it will fail with its own message
		return os.TempDir()
	}
	return absolute
}

// New makes a directory there, whose name starts with prefix.
func New(prefix string) (string, error) { return os.MkdirTemp(Path(), prefix) }
