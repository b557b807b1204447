//go:build linux

package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
)

func (s *shell) cd(args []string) error {
	flags, args, err := parseFlags(args, "LP")
	if err != nil {
		return err
	}
	if len(args) > 1 {
		return errors.New("too many arguments")
	}
	if len(args) == 0 {
		return s.changeToVariable("HOME")
	}
	if args[0] == "-" {
		if err := s.changeToVariable("OLDPWD"); err != nil {
			return err
		}
		return s.pwd(nil)
	}
	dir := args[0]
	if real, err := filepath.EvalSymlinks(s.absolute(dir)); err == nil && flags.has('P') {
		dir = real
	}
	return s.changeDirectory(dir)
}

func (s *shell) changeToVariable(name string) error {
	if s.value(name) == "" {
		return fmt.Errorf("%s is not set", name)
	}
	return s.changeDirectory(s.value(name))
}

func (s *shell) absolute(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return s.value("PWD") + "/" + path
}

// changeDirectory resolves paths against the text of $PWD, so .. leads back through a symbolic link.
func (s *shell) changeDirectory(dir string) error {
	path := filepath.Clean(s.absolute(dir))
	if err := syscall.Chdir(path); err != nil {
		return fmt.Errorf("%s: %w", dir, err)
	}
	old := s.value("PWD")
	return errors.Join(s.setString("OLDPWD", old), s.setString("PWD", path))
}

func (s *shell) pwd(args []string) error {
	flags, _, err := parseFlags(args, "LP")
	if err != nil {
		return err
	}
	dir := s.value("PWD")
	if flags.has('P') || dir == "" {
		dir, err = syscall.Getwd()
	}
	if err != nil {
		return err
	}
	return s.printf("%s\n", dir)
}

func (s *shell) directoryStack() []string { return append([]string{s.value("PWD")}, s.Dirs...) }

func (s *shell) dirs(args []string) error {
	if len(args) > 0 {
		return misuse("takes no arguments")
	}
	return s.printf("%s\n", strings.Join(s.directoryStack(), " "))
}

var errNoDirs = errors.New("the stack of directories is empty")

// pushd with no directory exchanges the top two. With -n, it and popd change only the stack.
func (s *shell) pushd(args []string) error {
	flags, args, err := parseFlags(args, "n")
	if err != nil {
		return err
	}
	if len(args) > 1 {
		return errors.New("too many arguments")
	}
	stack := slices.Concat(args, s.Dirs)
	if len(stack) == 0 {
		return errNoDirs
	}
	if !flags.has('n') {
		here := s.value("PWD")
		if err := s.changeDirectory(stack[0]); err != nil {
			return err
		}
		stack[0] = here
	}
	s.Dirs = stack
	return s.dirs(nil)
}

func (s *shell) popd(args []string) error {
	flags, args, err := parseFlags(args, "n")
	if err != nil || len(args) > 0 {
		return misuse("usage: popd [-n]")
	}
	if len(s.Dirs) == 0 {
		return errNoDirs
	}
	if !flags.has('n') {
		if err := s.changeDirectory(s.Dirs[0]); err != nil {
			return err
		}
	}
	s.Dirs = s.Dirs[1:]
	return s.dirs(nil)
}
