//go:build linux

package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"mvdan.cc/sh/v3/expand"
)

func (s *shell) read(args []string) error {
	flags, names, err := parseFlags(args, "a:d:n:p:rst:u:")
	if err != nil {
		return err
	}
	in, err := s.inputFor(flags)
	if err != nil {
		return err
	}
	undo := in.adjustTerminal(flags)
	fmt.Fprint(s.stderr(), flags['p'])
	line, readErr := in.line()
	undo()

	switch {
	case flags.has('a'):
		err = s.setArray(flags['a'], expand.ReadFields(s.expansion(), line, -1, in.raw))
	case len(names) == 0:
		err = s.setString("REPLY", wholeLine(line, in.raw))
	default:
		err = s.setFields(names, expand.ReadFields(s.expansion(), line, len(names), in.raw))
	}
	if readErr == io.EOF {
		readErr = errFalse
	}
	return cmp.Or(err, readErr)
}

// wholeLine removes the backslashes, unless raw, but splits and trims nothing.
func wholeLine(line string, raw bool) string {
	noSplitting := &expand.Config{Env: expand.ListEnviron("IFS=")}
	return strings.Join(expand.ReadFields(noSplitting, line, 1, raw), "")
}

func (s *shell) setFields(names, fields []string) error {
	padded := append(fields, make([]string, len(names))...)
	for i, name := range names {
		if err := s.setString(name, padded[i]); err != nil {
			return err
		}
	}
	return nil
}

func (s *shell) mapfile(args []string) error {
	given, names, err := parseFlags(args, "d:tu:")
	if err != nil || len(names) > 1 {
		return misuse("usage: mapfile [-t] [-d DELIMITER] [-u DESCRIPTOR] [NAME]")
	}
	name := cmp.Or(strings.Join(names, ""), "MAPFILE")
	trims := given.has('t')
	delete(given, 't') // for read, -t is a timeout
	in, err := s.inputFor(given)
	if err != nil {
		return err
	}
	in.raw = true
	var lines []string
	for {
		line, err := in.line()
		if err == io.EOF && line == "" {
			return s.setArray(name, lines)
		}
		if err != nil && err != io.EOF {
			return err
		}
		if err == nil && !trims && in.delimiter != 0 {
			line += string(in.delimiter)
		}
		lines = append(lines, line)
	}
}
