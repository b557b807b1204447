//go:build linux

package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
)

func ls(args []string, has func(rune) bool) error {
	if len(args) == 0 {
		args = []string{"."}
	}
	show := func(path, name string) error {
		if !has('l') {
			fmt.Fprintln(out, name)
			return nil
		}
		info, err := os.Lstat(path)
		if err != nil {
			return err
		}
		if target, err := os.Readlink(path); err == nil {
			name += " -> " + target
		}
		fmt.Fprintf(out, "%11v %9d %s\n", info.Mode(), info.Size(), name)
		return nil
	}
	return each(args, func(path string) error {
		if info, err := os.Stat(path); err != nil {
			return err
		} else if !info.IsDir() {
			return show(path, path)
		}
		if len(args) > 1 {
			fmt.Fprintf(out, "%s:\n", path)
		}
		entries, err := os.ReadDir(path)
		for _, e := range entries {
			if has('a') || !strings.HasPrefix(e.Name(), ".") {
				err = errors.Join(err, show(filepath.Join(path, e.Name()), e.Name()))
			}
		}
		return err
	})
}

func mkdir(args []string, has func(rune) bool) error {
	return each(args, func(dir string) error {
		if has('p') {
			return os.MkdirAll(dir, 0o777)
		}
		return os.Mkdir(dir, 0o777)
	})
}

func rm(args []string, has func(rune) bool) error {
	return each(args, func(path string) error {
		info, err := os.Lstat(path)
		switch {
		case errors.Is(err, os.ErrNotExist) && has('f'):
			return nil
		case err != nil:
			return err
		case info.IsDir() && !has('r'):
			return fmt.Errorf("%s is a directory: use -r", path)
		}
		return os.RemoveAll(path)
	})
}

// eachMove pairs all but the last argument with its place at, or in, the last.
func eachMove(args []string, do func(from, to string) error) error {
	sources := args[:len(args)-1]
	to := args[len(args)-1]
	if info, err := os.Stat(to); err == nil && info.IsDir() {
		return each(sources, func(from string) error { return do(from, filepath.Join(to, filepath.Base(from))) })
	} else if len(sources) > 1 {
		return fmt.Errorf("%s is not a directory", to)
	}
	return do(sources[0], to)
}

func mv(args []string, _ func(rune) bool) error { return eachMove(args, os.Rename) }

func cp(args []string, _ func(rune) bool) error {
	return eachMove(args, func(from, to string) error {
		source, err := os.Open(from)
		if err != nil {
			return err
		}
		defer source.Close()
		info, err := source.Stat()
		if old, _ := os.Stat(to); err != nil || info.IsDir() || os.SameFile(info, old) {
			return fmt.Errorf("%s is a directory, or is the same file as %s", from, to)
		}
		copied, err := os.OpenFile(to, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, info.Mode().Perm())
		if err != nil {
			return err
		}
		_, err = io.Copy(copied, source)
		return errors.Join(err, copied.Close())
	})
}

func chmod(args []string, _ func(rune) bool) error {
	return each(args[1:], func(path string) error {
		info, err := os.Stat(path)
		if err != nil {
			return err
		}
		mode := uint64(info.Mode().Perm())
		if args[0] == "+x" {
			mode |= 0o111
		} else if args[0] == "-x" {
			mode &^= 0o111
		} else if mode, err = strconv.ParseUint(args[0], 8, 12); err != nil {
			return fmt.Errorf("%q is not an octal mode, +x or -x", args[0])
		}
		return syscall.Chmod(path, uint32(mode))
	})
}
