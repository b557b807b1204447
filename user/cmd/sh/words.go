//go:build linux

package main

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"

	"mvdan.cc/sh/v3/expand"
	"mvdan.cc/sh/v3/pattern"
	"mvdan.cc/sh/v3/syntax"
)

func (s *shell) expansion() *expand.Config {
	config := &expand.Config{
		Env:        s,
		CmdSubst:   s.substituteCommand,
		ProcSubst:  s.substituteProcess,
		NoUnset:    s.Options["nounset"],
		DotGlob:    s.Options["dotglob"],
		ExtGlob:    s.Options["extglob"],
		GlobStar:   s.Options["globstar"],
		NoCaseGlob: s.Options["nocaseglob"],
		NullGlob:   s.Options["nullglob"],
	}
	if !s.Options["noglob"] {
		config.ReadDir2 = os.ReadDir
	}
	return config
}

// guard calls package expand, which panics on some forms that it does not support. guard turns the panic into an error, so that
// an interactive shell survives it.
func guard[T any](s *shell, do func(*expand.Config) (T, error)) (result T, err error) {
	defer func() {
		if problem := recover(); problem != nil {
			err = fmt.Errorf("this expansion is not supported: %v", problem)
		}
	}()
	return do(s.expansion())
}

// expanded is guard for a word. No command should run without its words, so a failure ends a script.
func expanded[T any](s *shell, do func(*expand.Config) (T, error)) (T, error) {
	result, err := guard(s, do)
	if err != nil && s.leaving == staying {
		s.giveUp()
	}
	return result, err
}

// fields expands the words of a command, with splitting and wildcards.
func (s *shell) fields(words ...*syntax.Word) ([]string, error) {
	return expanded(s, func(c *expand.Config) ([]string, error) { return expand.Fields(c, words...) })
}

// literal expands a word to one string, as in an assignment.
func (s *shell) literal(word *syntax.Word) (string, error) {
	if word == nil {
		return "", nil
	}
	return expanded(s, func(c *expand.Config) (string, error) { return expand.Literal(c, escapesAsQuotes(word)) })
}

// escapesAsQuotes rewrites a\*b as a'*'b, since expand.Literal would keep the backslash.
func escapesAsQuotes(word *syntax.Word) *syntax.Word {
	var parts []syntax.WordPart
	for _, part := range word.Parts {
		plain, ok := part.(*syntax.Lit)
		if !ok {
			parts = append(parts, part)
			continue
		}
		rest := plain.Value
		for {
			before, after, _ := strings.Cut(rest, `\`)
			if after == "" {
				break
			}
			parts = append(parts, &syntax.Lit{Value: before}, &syntax.SglQuoted{Value: after[:1]})
			rest = after[1:]
		}
		parts = append(parts, &syntax.Lit{Value: rest})
	}
	return &syntax.Word{Parts: parts}
}

// wordOf returns a word that expands to text.
func wordOf(text string) *syntax.Word {
	return &syntax.Word{Parts: []syntax.WordPart{&syntax.SglQuoted{Value: text}}}
}

func (s *shell) matchesAny(text string, patterns ...*syntax.Word) (bool, error) {
	for _, word := range patterns {
		wildcards, err := expanded(s, func(c *expand.Config) (string, error) { return expand.Pattern(c, word) })
		if err != nil {
			return false, err
		}
		if matches(text, wildcards) {
			return true, nil
		}
	}
	return false, nil
}

func matches(text, wildcards string) bool {
	expression, err := pattern.Regexp(wildcards, pattern.EntireString|pattern.ExtendedOperators)
	if negated, ok := errors.AsType[*pattern.NegExtGlobError](err); ok {
		return matchesAround(text, wildcards, negated.Groups[0])
	}
	if err != nil { // a malformed pattern matches literally
		return text == wildcards
	}
	matched, err := regexp.MatchString(expression, text)
	return err == nil && matched
}

// matchesAround matches before!(excluded)after, which no regular expression of Go's can, by trying each way to cut text.
func matchesAround(text, wildcards string, group pattern.NegExtGlobGroup) bool {
	before := wildcards[:group.Start]
	excluded := "@" + wildcards[group.Start+1:group.End]
	after := wildcards[group.End:]
	for start := range len(text) + 1 {
		if !matches(text[:start], before) {
			continue
		}
		for end := start; end <= len(text); end++ {
			if matches(text[end:], after) && !matches(text[start:end], excluded) {
				return true
			}
		}
	}
	return false
}

// arithmetic evaluates an expression. A nil expression is 0.
func (s *shell) arithmetic(expression syntax.ArithmExpr) (int, error) {
	if expression == nil {
		return 0, nil
	}
	return guard(s, func(c *expand.Config) (int, error) { return expand.Arithm(c, expression) })
}

func (s *shell) evaluate(text string) (int, error) {
	expression, err := syntax.NewParser().Arithmetic(strings.NewReader(text))
	if err != nil {
		return 0, fmt.Errorf("%q is not arithmetic: %w", text, err)
	}
	return s.arithmetic(expression)
}

func (s *shell) runArithmetic(expression syntax.ArithmExpr) error {
	n, err := s.arithmetic(expression)
	if err != nil {
		return err
	}
	return truth(n != 0)
}

func (s *shell) runLet(expressions []syntax.ArithmExpr) error {
	last := 0
	for _, expression := range expressions {
		var err error
		last, err = s.letValue(expression)
		if err != nil {
			return err
		}
	}
	return truth(last != 0)
}

// letValue allows for let "a = 1", which the parser leaves as one word.
func (s *shell) letValue(expression syntax.ArithmExpr) (int, error) {
	word, isWord := expression.(*syntax.Word)
	if !isWord {
		return s.arithmetic(expression)
	}
	text, err := s.literal(word)
	if err != nil {
		return 0, err
	}
	return s.evaluate(text)
}
