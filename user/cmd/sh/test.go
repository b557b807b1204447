//go:build linux

package main

import "cmp"

func (s *shell) bracket(args []string) error {
	if len(args) == 0 || args[len(args)-1] != "]" {
		return misuse("the closing ] is missing")
	}
	return s.test(args[:len(args)-1])
}

func (s *shell) test(args []string) error {
	if len(args) == 0 {
		return errFalse
	}
	t := tester{shell: s, args: args}
	answer := t.either()
	if t.err == nil && len(t.args) > 0 {
		return misuse("%q is not expected here", t.args[0])
	}
	return cmp.Or(t.err, truth(answer))
}

// A tester evaluates test's arguments by recursive descent:
//
//	either = both { -o both }
//	both   = term { -a term }
//	term   = WORD OP WORD | ! term | ( either ) | OP WORD | WORD
type tester struct {
	shell *shell
	args  []string // those not yet used
	err   error    // the first error
}

func (t *tester) complain(err error) { t.err = cmp.Or(t.err, err) }

// accept uses up the next argument, if it is word.
func (t *tester) accept(word string) bool {
	if len(t.args) == 0 || t.args[0] != word {
		return false
	}
	t.args = t.args[1:]
	return true
}

func (t *tester) either() bool {
	answer := t.both()
	for t.accept("-o") {
		other := t.both()
		answer = answer || other
	}
	return answer
}

func (t *tester) both() bool {
	answer := t.term()
	for t.accept("-a") {
		other := t.term()
		answer = answer && other
	}
	return answer
}

func (t *tester) term() bool {
	args := t.args
	switch {
	case len(args) == 0:
		t.complain(misuse("an argument is missing"))
		return false
	case len(args) >= 3 && isComparison(args[1]):
		t.args = args[3:]
		answer, err := compare(args[0], args[1], args[2], parseInteger)
		t.complain(err)
		return answer
	case len(args) == 1: // it is a word, whatever it looks like
	case t.accept("!"):
		return !t.term()
	case t.accept("("):
		answer := t.either()
		if !t.accept(")") {
			t.complain(misuse("the closing ) is missing"))
		}
		return answer
	default:
		if answer, known := t.shell.unary(args[0], args[1]); known {
			t.args = args[2:]
			return answer
		}
	}
	t.args = args[1:]
	return args[0] != ""
}
