//go:build linux

package main

import (
	"cmp"
	"regexp"

	"mvdan.cc/sh/v3/syntax"
)

// runTestClause runs [[ ... ]].
func (s *shell) runTestClause(c *syntax.TestClause) error {
	answer, err := s.holdsJoined(c.X)
	return cmp.Or(err, truth(answer))
}

// holds evaluates one term.
func (s *shell) holds(condition syntax.TestExpr) (bool, error) {
	switch c := condition.(type) {
	case *syntax.ParenTest:
		return s.holdsJoined(c.X)
	case *syntax.UnaryTest:
		return s.holdsUnary(c)
	case *syntax.BinaryTest:
		return s.holdsComparison(c)
	}
	text, err := s.operand(condition)
	return text != "", err
}

func (s *shell) operand(x syntax.TestExpr) (string, error) {
	word, ok := x.(*syntax.Word)
	if !ok {
		return "", misuse("[[: %s: a word is expected", x.Pos())
	}
	return s.literal(word)
}

func (s *shell) holdsUnary(c *syntax.UnaryTest) (bool, error) {
	if c.Op == syntax.TsNot {
		answer, err := s.holds(c.X)
		return !answer, err
	}
	operand, err := s.operand(c.X)
	answer, _ := s.unary(c.Op.String(), operand) // the parser accepts only operators that unary knows
	return answer, err
}

// holdsJoined takes the terms from the left, as the parser gives && no precedence over ||.
func (s *shell) holdsJoined(c syntax.TestExpr) (bool, error) {
	answer := true // of the present run of terms joined by &&
	for _, t := range termsOf(c, syntax.AndTest) {
		if t.after == syntax.OrTest && answer {
			break
		}
		if t.after == syntax.OrTest || answer {
			var err error
			answer, err = s.holds(t.condition)
			if err != nil {
				return false, err
			}
		}
	}
	return answer, nil
}

// A joinedTerm is a condition, and the && or || in front of it.
type joinedTerm struct {
	after     syntax.BinTestOperator
	condition syntax.TestExpr
}

func termsOf(condition syntax.TestExpr, after syntax.BinTestOperator) []joinedTerm {
	switch c := condition.(type) {
	case *syntax.BinaryTest:
		if c.Op == syntax.AndTest || c.Op == syntax.OrTest {
			return append(termsOf(c.X, after), termsOf(c.Y, c.Op)...)
		}
	case *syntax.UnaryTest:
		if c.Op == syntax.TsNot { // ! applies only to the first term
			terms := termsOf(c.X, after)
			terms[0].condition = &syntax.UnaryTest{Op: syntax.TsNot, X: terms[0].condition}
			return terms
		}
	}
	return []joinedTerm{{after: after, condition: condition}}
}

func (s *shell) holdsComparison(c *syntax.BinaryTest) (bool, error) {
	left, err := s.operand(c.X)
	if err != nil {
		return false, err
	}
	if word, ok := c.Y.(*syntax.Word); ok {
		switch c.Op {
		case syntax.TsReMatch:
			return s.matchesRegexp(left, word)
		case syntax.TsMatch, syntax.TsMatchShort:
			return s.matchesAny(left, word)
		case syntax.TsNoMatch:
			matched, err := s.matchesAny(left, word)
			return !matched, err
		}
	}
	right, err := s.operand(c.Y)
	if err != nil {
		return false, err
	}
	return compare(left, c.Op.String(), right, s.evaluate)
}

// matchesRegexp also sets BASH_REMATCH. Quoted parts of the expression match literally.
func (s *shell) matchesRegexp(text string, word *syntax.Word) (bool, error) {
	expression := ""
	for _, part := range word.Parts {
		piece, err := s.literal(&syntax.Word{Parts: []syntax.WordPart{part}})
		if err != nil {
			return false, err
		}
		switch part := part.(type) {
		case *syntax.Lit:
			piece = part.Value // with its backslashes
		case *syntax.SglQuoted, *syntax.DblQuoted:
			piece = regexp.QuoteMeta(piece)
		}
		expression += piece
	}
	re, err := regexp.Compile(expression)
	if err != nil {
		return false, misuse("[[: %v", err)
	}
	groups := re.FindStringSubmatch(text)
	return groups != nil, s.setArray("BASH_REMATCH", groups)
}
