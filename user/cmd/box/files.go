//go:build linux

package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"
)

func ls(args []string, opts options) error {
	if len(args) == 0 {
		args = []string{"."}
	}
	return each(args, func(path string) error {
		info, err := os.Lstat(path)
		if err != nil {
			return err
		}
		if target, err := os.Stat(path); err == nil && !opts['l'] { // -l shows a link as itself
			info = target
		}
		if !info.IsDir() || opts['d'] {
			return listFile(path, path, opts)
		}
		if len(args) > 1 {
			fmt.Fprintf(out, "%s:\n", path)
		}
		return listDir(path, opts)
	})
}

// listDir lists all that it can, even after a failure.
func listDir(dir string, opts options) error {
	entries, err := os.ReadDir(dir)
	failures := []error{err}
	for _, e := range entries {
		hidden := strings.HasPrefix(e.Name(), ".")
		if hidden && !opts['a'] {
			continue
		}
		failures = append(failures, listFile(filepath.Join(dir, e.Name()), e.Name(), opts))
	}
	return errors.Join(failures...)
}

func listFile(path, name string, opts options) error {
	if !opts['l'] {
		fmt.Fprintln(out, name)
		return nil
	}
	var info unix.Stat_t
	if err := unix.Lstat(path, &info); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if target, err := os.Readlink(path); err == nil {
		name += " -> " + target
	}
	size := fmt.Sprint(info.Size)
	if kind := info.Mode & unix.S_IFMT; kind == unix.S_IFCHR || kind == unix.S_IFBLK {
		size = fmt.Sprintf("%d, %d", unix.Major(info.Rdev), unix.Minor(info.Rdev))
	}
	fmt.Fprintf(out, "%s %9s %s\n", modeString(info.Mode), size, name)
	return nil
}

func mkdir(args []string, opts options) error {
	return each(args, func(dir string) error {
		if opts['p'] {
			return os.MkdirAll(dir, 0o777)
		}
		return os.Mkdir(dir, 0o777)
	})
}

func rm(args []string, opts options) error {
	return each(args, func(path string) error {
		info, err := os.Lstat(path)
		switch {
		case errors.Is(err, os.ErrNotExist) && opts['f']:
			return nil
		case err != nil:
			return err
		case info.IsDir() && !opts['r']:
			return fmt.Errorf("%s is a directory: use -r", path)
		}
		return os.RemoveAll(path)
	})
}

// eachMove pairs each source argument with its destination: the last argument, or a path inside it if it is a directory.
func eachMove(args []string, do func(from, to string) error) error {
	sources := args[:len(args)-1]
	to := args[len(args)-1]
	if info, err := os.Stat(to); err == nil && info.IsDir() {
		return each(sources, func(from string) error {
			return do(from, filepath.Join(to, filepath.Base(from)))
		})
	}
	if len(sources) > 1 {
		return fmt.Errorf("%s is not a directory", to)
	}
	return do(sources[0], to)
}

func mv(args []string, _ options) error { return eachMove(args, os.Rename) }
func cp(args []string, _ options) error { return eachMove(args, copyFile) }

func copyFile(from, to string) error {
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer source.Close()
	info, err := source.Stat()
	old, _ := os.Stat(to) // the destination may not exist
	if err != nil || info.IsDir() || os.SameFile(info, old) {
		return fmt.Errorf("%s is a directory, or is the same file as %s", from, to)
	}

	copied, err := os.OpenFile(to, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, info.Mode().Perm())
	if err != nil {
		return err
	}
	_, err = io.Copy(copied, source)
	return errors.Join(err, copied.Close())
}
