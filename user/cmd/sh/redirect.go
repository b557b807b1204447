//go:build linux

package main

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"mvdan.cc/sh/v3/syntax"
)

const (
	truncating = os.O_WRONLY | os.O_CREATE | os.O_TRUNC
	appending  = os.O_WRONLY | os.O_CREATE | os.O_APPEND
)

var openFlags = map[syntax.RedirOperator]int{
	syntax.RdrIn:    os.O_RDONLY,
	syntax.RdrInOut: os.O_RDWR | os.O_CREATE,
	syntax.RdrOut:   truncating,
	syntax.RdrClob:  truncating,
	syntax.RdrAll:   truncating,
	syntax.DplOut:   truncating, // >&FILE is &>FILE
	syntax.AppOut:   appending,
	syntax.AppAll:   appending,
}

// redirect changes s.files. It returns the entries that it displaced, even after an error.
func (s *shell) redirect(redirections []*syntax.Redirect) (saved files, err error) {
	saved = files{}
	for _, r := range redirections {
		if err := s.redirectOne(r, saved); err != nil {
			return saved, err
		}
	}
	return saved, nil
}

func (s *shell) redirectOne(r *syntax.Redirect, saved files) error {
	d, withErrors, err := s.openTarget(r)
	if err != nil {
		return err
	}
	if r.N != nil && strings.HasPrefix(r.N.Value, "{") {
		return s.redirectNamed(strings.Trim(r.N.Value, "{}"), d)
	}
	number, err := redirectedNumber(r)
	if err != nil {
		d.close()
		return err
	}
	s.displace(number, d, saved)
	if !withErrors {
		return nil
	}
	copied, err := d.duplicate(firstPrivate)
	if err == nil {
		s.displace(stderr, copied, saved)
	}
	return err
}

func (s *shell) displace(number int, d descriptor, saved files) {
	if _, already := saved[number]; already {
		s.files.replace(number, d)
		return
	}
	saved[number] = s.files.get(number)
	s.files[number] = d
}

// redirectNamed handles {NAME}>FILE, where the shell chooses the number, and {NAME}>&-. Both outlast their command.
func (s *shell) redirectNamed(name string, d descriptor) error {
	if d != closed {
		number := s.files.unused()
		s.files[number] = d
		return s.setString(name, strconv.Itoa(number))
	}
	number, err := parseDescriptor(s.value(name))
	if err == nil {
		s.files.replace(number, closed)
	}
	return err
}

func redirectedNumber(r *syntax.Redirect) (int, error) {
	if r.N != nil {
		return parseDescriptor(r.N.Value)
	}
	if strings.HasPrefix(r.Op.String(), "<") {
		return stdin, nil
	}
	return stdout, nil
}

func parseDescriptor(text string) (int, error) {
	number, err := strconv.Atoi(text)
	if err != nil || number < 0 || number >= maxFiles {
		return 0, fmt.Errorf("%q is not a descriptor from 0 to %d", text, maxFiles-1)
	}
	return number, nil
}

// openTarget opens what is on the right of a redirection, and says whether standard error goes there too.
func (s *shell) openTarget(r *syntax.Redirect) (d descriptor, withErrors bool, err error) {
	if isDocument(r) {
		d, err = s.openDocument(r)
		return d, false, err
	}
	words, err := s.fields(r.Word)
	if err != nil {
		return closed, false, err
	}
	if len(words) != 1 {
		return closed, false, fmt.Errorf("%s: a redirection needs one word, not %d", sourceOf(r.Word), len(words))
	}
	target := words[0]

	copies := r.Op == syntax.DplIn || r.Op == syntax.DplOut
	_, notNumber := strconv.Atoi(target)
	switch {
	case copies && target == "-":
		return closed, false, nil
	case copies && (notNumber == nil || r.Op == syntax.DplIn || r.N != nil):
		d, err = s.copyDescriptor(target)
	default:
		d, err = s.openPath(target, r.Op)
		withErrors = copies || r.Op == syntax.RdrAll || r.Op == syntax.AppAll
	}
	if err != nil && err.Error() != "" {
		err = fmt.Errorf("%s: %w", target, err)
	}
	return d, withErrors, err
}

func (s *shell) copyDescriptor(text string) (descriptor, error) {
	number, err := parseDescriptor(text)
	if err != nil {
		return closed, err
	}
	return s.files.get(number).duplicate(firstPrivate)
}

var standardPaths = map[string]string{"/dev/stdin": "0", "/dev/stdout": "1", "/dev/stderr": "2"}

// descriptorPath recognises a path such as /dev/fd/3, by which a script means its own 3 and not the real one.
func descriptorPath(path string) (number string, ok bool) {
	if number, ok := standardPaths[path]; ok {
		return number, true
	}
	return strings.CutPrefix(path, "/dev/fd/")
}

// realPath translates a path such as /dev/fd/3 from the script's file descriptor numbers to the real ones.
func (s *shell) realPath(path string) string {
	text, isDescriptor := descriptorPath(path)
	number, err := parseDescriptor(text)
	if !isDescriptor || err != nil {
		return path
	}
	return fmt.Sprintf("/proc/self/fd/%d", s.files.get(number))
}

func (s *shell) openPath(path string, op syntax.RedirOperator) (descriptor, error) {
	if number, ok := descriptorPath(path); ok {
		return s.copyDescriptor(number)
	}
	info, err := os.Stat(path)
	exists := err == nil
	if exists && info.Mode().IsRegular() && s.Options["noclobber"] && (op == syntax.RdrOut || op == syntax.RdrAll) {
		return closed, errors.New("the file exists, and set -C forbids overwriting it")
	}
	if exists && info.Mode().Type() == os.ModeNamedPipe {
		return s.openFIFO(path, openFlags[op])
	}
	return open(path, openFlags[op])
}

// openFIFO waits for the other end to be opened, or for a signal.
func (s *shell) openFIFO(path string, flags int) (d descriptor, err error) {
	otherEnd := closed
	interruption := interruptibly(
		func() { d, err = open(path, flags) },
		func() { otherEnd, _ = open(path, os.O_RDWR) }, // which never waits
	)
	otherEnd.close()
	if interruption != nil {
		d.close()
		return closed, interruption
	}
	return d, err
}
