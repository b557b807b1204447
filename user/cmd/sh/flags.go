//go:build linux

package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// flags are the options that a builtin was given, with their values.
type flags map[byte]string

func (f flags) has(letter byte) bool {
	_, given := f[letter]
	return given
}

// An optionReader walks over arguments such as -ab -c VALUE, for builtins and for getopts.
type optionReader struct {
	known  string // the letters; a colon follows each that takes a value
	args   []string
	index  int // in args
	letter int // in that argument; 0 before it is begun
}

var (
	errNoMoreOptions = errors.New("no more options")
	errUnknownOption = errors.New("unknown option")
	errNeedsValue    = errors.New("a value must follow")
)

func (r *optionReader) next() (letter byte, value string, err error) {
	if r.index >= len(r.args) {
		return 0, "", errNoMoreOptions
	}
	arg := r.args[r.index]
	if arg == "--" {
		r.index++
		return 0, "", errNoMoreOptions
	}
	if len(arg) < 2 || arg[0] != '-' {
		return 0, "", errNoMoreOptions
	}

	r.letter = min(r.letter+1, len(arg)-1) // a script may have changed its arguments meanwhile
	letter = arg[r.letter]
	rest := arg[r.letter+1:]
	takesValue := strings.Contains(r.known, string(letter)+":")
	if rest == "" || takesValue {
		r.index++
		r.letter = 0
	}
	switch {
	case letter == ':' || strings.IndexByte(r.known, letter) < 0:
		return letter, "", errUnknownOption
	case !takesValue:
		return letter, "", nil
	case rest != "":
		return letter, rest, nil
	case r.index == len(r.args):
		return letter, "", errNeedsValue
	}
	value = r.args[r.index]
	r.index++
	return letter, value, nil
}

// parseFlags separates a builtin's options from its other arguments.
func parseFlags(args []string, known string) (flags, []string, error) {
	given := flags{}
	reader := optionReader{known: known, args: args}
	for {
		letter, value, err := reader.next()
		if err == errNoMoreOptions {
			return given, args[reader.index:], nil
		}
		if err != nil {
			return nil, nil, misuse("%v -%c", err, letter)
		}
		given[letter] = value
	}
}

// optionalNumber parses the arguments of a builtin that takes one number at most.
func optionalNumber(args []string, usual int) (int, error) {
	if len(args) == 0 {
		return usual, nil
	}
	if len(args) > 1 {
		return 0, misuse("too many arguments")
	}
	return parseInteger(args[0])
}

func parseInteger(text string) (int, error) {
	n, err := strconv.Atoi(strings.TrimSpace(text))
	if err != nil {
		return 0, misuse("%q is not a whole number", text)
	}
	return n, nil
}

func (s *shell) getopts(args []string) error {
	if len(args) < 2 {
		return misuse("usage: getopts LETTERS NAME [ARGS...]")
	}
	known, silent := strings.CutPrefix(args[0], ":")
	name := args[1]
	position, _ := strconv.Atoi(s.value("OPTIND")) // an invalid value restarts from the first argument
	reader := optionReader{known: known, args: s.Params, index: max(position-1, 0), letter: s.letter}
	if len(args) > 2 {
		reader.args = args[2:]
	}
	letter, value, problem := reader.next()

	option := "?"
	switch {
	case problem == nil:
		option = string(letter)
	case problem == errNoMoreOptions:
	case silent && problem == errNeedsValue:
		option = ":"
		value = string(letter)
	case silent:
		value = string(letter)
	default:
		fmt.Fprintf(s.stderr(), "%s: %v -%c\n", s.Name, problem, letter)
	}
	err := errors.Join(s.setString(name, option), s.setString("OPTARG", value), s.Set("OPTIND", integer(reader.index+1)))
	s.letter = reader.letter
	if err != nil {
		return err
	}
	return truth(problem != errNoMoreOptions)
}
