//go:build linux

package main

import (
	"slices"
	"strings"
)

// The options of set. The first few have a letter, at the same place in setLetters.
const setLetters = "aefnuxC"

var setOptions = []string{"allexport", "errexit", "noglob", "noexec", "nounset", "xtrace", "noclobber", "pipefail"}

var shoptOptions = []string{"dotglob", "expand_aliases", "extglob", "globstar", "lastpipe", "nocaseglob", "nullglob"}

// optionLetters is $-.
func (s *shell) optionLetters() string {
	letters := ""
	for i, letter := range setLetters {
		if s.Options[setOptions[i]] {
			letters += string(letter)
		}
	}
	if s.interactive {
		letters += "i"
	}
	return letters
}

// takeOptions applies the options at the front of args, for set and for sh itself. It reports whether one was -c.
func (s *shell) takeOptions(args []string) (rest []string, isCommand bool, err error) {
	for len(args) > 0 && (strings.HasPrefix(args[0], "-") || strings.HasPrefix(args[0], "+")) {
		arg := args[0]
		args = args[1:]
		if arg == "--" || arg == "-" {
			break
		}
		on := arg[0] == '-'
		for _, letter := range arg[1:] {
			i := strings.IndexRune(setLetters, letter)
			switch {
			case i >= 0:
				s.Options[setOptions[i]] = on
			case letter == 'c':
				isCommand = true
			case letter == 'o' && len(args) == 0:
				err = s.printSetOptions(on)
			case letter == 'o':
				err = s.setOption(setOptions, args[0], on)
				args = args[1:]
			default:
				err = misuse("unknown option %s: there are -%s and -o NAME", arg, setLetters)
			}
			if err != nil {
				return nil, false, err
			}
		}
	}
	return args, isCommand, nil
}

func checkOption(known []string, name string) error {
	if !slices.Contains(known, name) {
		return misuse("unknown option %q: choose from %s", name, strings.Join(known, ", "))
	}
	return nil
}

func (s *shell) setOption(known []string, name string, on bool) error {
	if err := checkOption(known, name); err != nil {
		return err
	}
	s.Options[name] = on
	return nil
}

func (s *shell) printOption(name string) error {
	setting := "off"
	if s.Options[name] {
		setting = "on"
	}
	return s.printf("%-15s\t%s\n", name, setting)
}

// printSetOptions prints a table, or else commands that would bring the options back.
func (s *shell) printSetOptions(asTable bool) error {
	return s.each("set", setOptions, func(name string) error {
		if asTable {
			return s.printOption(name)
		}
		if s.Options[name] {
			return s.printf("set -o %s\n", name)
		}
		return s.printf("set +o %s\n", name)
	})
}

func (s *shell) set(args []string) error {
	if len(args) == 0 {
		return s.printVariables()
	}
	rest, isCommand, err := s.takeOptions(args)
	if err != nil {
		return err
	}
	if isCommand {
		return misuse("-c is for starting a shell")
	}
	if len(rest) > 0 || slices.Contains(args, "--") {
		s.Params = rest
	}
	return nil
}

func (s *shell) printVariables() error {
	var list strings.Builder
	for name, v := range s.Each {
		if v.IsSet() {
			list.WriteString(name + "=" + valueSource(v) + "\n")
		}
	}
	return s.printf("%s", list.String())
}

func (s *shell) shopt(args []string) error {
	flags, names, err := parseFlags(args, "oqsu")
	if err != nil {
		return err
	}
	known := shoptOptions
	if flags.has('o') {
		known = setOptions
	}
	if len(names) == 0 {
		return s.each("shopt", known, s.printOption)
	}
	return s.each("shopt", names, func(name string) error {
		if flags.has('s') || flags.has('u') {
			return s.setOption(known, name, flags.has('s'))
		}
		err := checkOption(known, name)
		if err == nil && !flags.has('q') {
			err = s.printOption(name)
		}
		if err != nil {
			return err
		}
		return truth(s.Options[name])
	})
}
