package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// replaceFile writes a file under another name and renames it, so that a failure leaves the old one whole.
func replaceFile(name string, data []byte) error {
	mode := fs.FileMode(0o644)
	if old, err := os.Stat(name); err == nil {
		if !old.Mode().IsRegular() { // such as /dev/stdout
			return os.WriteFile(name, data, mode)
		}
		mode = old.Mode().Perm()
	}
	if target, err := filepath.EvalSymlinks(name); err == nil {
		name = target
	}

	draft := filepath.Join(filepath.Dir(name), fmt.Sprintf(".tidemark-%d.tmp", os.Getpid()))
	f, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if errors.Is(err, fs.ErrPermission) || errors.Is(err, fs.ErrNotExist) {
		return os.WriteFile(name, data, mode) // the file may be writable though its directory is not; if not, the error names the file
	}
	if err != nil {
		return err
	}
	defer os.Remove(draft)
	_, err = f.Write(data)
	if err := errors.Join(err, f.Close()); err != nil {
		return err
	}
	return os.Rename(draft, name)
}
