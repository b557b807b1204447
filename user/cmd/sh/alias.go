//go:build linux

package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"mvdan.cc/sh/v3/syntax"
)

// aliasOf returns the name of the alias that a command starts with, or "".
func (s *shell) aliasOf(call *syntax.CallExpr) string {
	if len(call.Args) == 0 || !s.Options["expand_aliases"] {
		return ""
	}
	name := call.Args[0].Lit()
	if _, defined := s.Aliases[name]; !defined || s.expanding[name] {
		return ""
	}
	return name
}

// runAlias substitutes the alias in the command's source text and parses it again, because an alias may hold any syntax, such as
// half a pipeline.
func (s *shell) runAlias(name string, statement *syntax.Stmt, call *syntax.CallExpr) error {
	replaced := *call
	replaced.Args = slices.Clone(call.Args)
	for i, word := range call.Args {
		text, defined := s.Aliases[word.Lit()]
		if !defined {
			break
		}
		verbatim := &syntax.Lit{Value: text, ValuePos: word.Pos(), ValueEnd: word.End()}
		replaced.Args[i] = &syntax.Word{Parts: []syntax.WordPart{verbatim}}
		if !strings.HasSuffix(text, " ") { // a space asks for the next word to be looked up too
			break
		}
	}
	s.expanding[name] = true
	defer delete(s.expanding, name)
	return s.eval([]string{sourceOf(&syntax.Stmt{Cmd: &replaced, Redirs: statement.Redirs})})
}

func (s *shell) alias(args []string) error {
	if len(args) == 0 {
		args = slices.Sorted(maps.Keys(s.Aliases))
	}
	return s.each("alias", args, func(arg string) error {
		name, text, defines := strings.Cut(arg, "=")
		if defines && name != "" {
			s.Aliases[name] = text
			return nil
		}
		text, defined := s.Aliases[name]
		if !defined {
			return fmt.Errorf("%s: not found", arg)
		}
		return s.printf("alias %s=%s\n", name, singleQuote(text))
	})
}

func (s *shell) unalias(args []string) error {
	flags, names, err := parseFlags(args, "a")
	if err != nil {
		return err
	}
	if flags.has('a') {
		clear(s.Aliases)
	}
	return s.each("unalias", names, func(name string) error {
		if _, defined := s.Aliases[name]; !defined {
			return fmt.Errorf("%s: not found", name)
		}
		delete(s.Aliases, name)
		return nil
	})
}
