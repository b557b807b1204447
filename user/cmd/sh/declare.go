//go:build linux

package main

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"mvdan.cc/sh/v3/expand"
	"mvdan.cc/sh/v3/syntax"
)

// declarers are the commands that declare variables, each with the option that it implies.
var declarers = map[string]string{"declare": "", "typeset": "", "local": "", "export": "gx", "readonly": "gr", "nameref": "n"}

// A declaration is the options of such a command.
type declaration struct{ on, off string }

func (d declaration) has(letters string) bool { return strings.ContainsAny(d.on, letters) }

func (s *shell) declare(command string, args []*syntax.Assign) error {
	if command == "local" && s.functionScope().Function == "" {
		return errors.New("local: can only be used in a function")
	}
	d, assignments, err := s.parseDeclaration(command, args)
	if err != nil {
		return quietly(s.statusOf(command, err))
	}
	var names []string
	for _, a := range assignments {
		names = append(names, a.Name.Value)
	}
	if d.has("fF") {
		return s.printFunctions(names, d.has("F"))
	}
	if d.has("p") || len(names) == 0 {
		return s.printDeclarations(names, d)
	}
	status := 0
	for _, a := range assignments {
		status = max(status, s.statusOf(command, s.declareOne(d, a)))
	}
	return quietly(status)
}

// parseDeclaration expands the arguments that the parser could not recognise as assignments.
func (s *shell) parseDeclaration(command string, args []*syntax.Assign) (d declaration, assignments []*syntax.Assign, err error) {
	for _, arg := range args {
		if arg.Name != nil {
			assignments = append(assignments, arg)
			continue
		}
		words, err := s.fields(arg.Value)
		if err != nil {
			return d, nil, err
		}
		for _, word := range words {
			switch {
			case strings.HasPrefix(word, "-"):
				d.on += strings.TrimLeft(word, "-")
			case strings.HasPrefix(word, "+"):
				d.off += word[1:]
			default:
				name, text, hasValue := strings.Cut(word, "=")
				assignments = append(assignments, &syntax.Assign{Name: &syntax.Lit{Value: name}, Value: wordOf(text), Naked: !hasValue})
			}
		}
	}
	if unknown := strings.Trim(d.on, "aAfFgnprx") + strings.Trim(d.off, "x"); unknown != "" {
		return d, nil, misuse("unknown option %c: there are -aAfFgnprx and +x", unknown[0])
	}
	if command == "export" && d.has("n") {
		return declaration{on: "g", off: "x"}, assignments, nil
	}
	d.on += declarers[command]
	return d, assignments, nil
}

func (s *shell) declareOne(d declaration, a *syntax.Assign) error {
	name := a.Name.Value
	if !syntax.ValidName(name) {
		return errBadName(name)
	}
	owner := s.functionScope()
	if d.has("g") {
		owner = s.scopeOf(name)
	}
	outer := s.Get(name)
	if outer.ReadOnly && !a.Naked {
		return errReadOnly(name)
	}

	v := owner.Variables[name]
	if d.has("A") && v.Kind != expand.Associative {
		v = expand.Variable{Kind: expand.Associative}
	}
	if d.has("a") && v.Kind != expand.Indexed {
		v = tableOf(v).variable()
	}
	if !a.Naked {
		var err error
		v, err = s.assigned(v, a)
		if err != nil {
			return err
		}
	}
	if d.has("n") {
		v.Kind = expand.NameRef
	}
	v.Exported = (outer.Exported || d.has("x") || s.Options["allexport"]) && d.off == ""
	v.ReadOnly = outer.ReadOnly || d.has("r")
	owner.Variables[name] = v
	return nil
}

// printDeclarations with no names prints every variable that has d's attributes.
func (s *shell) printDeclarations(names []string, d declaration) error {
	if len(names) == 0 {
		for name, v := range s.Each {
			if v.Declared() && (!d.has("aAnrx") || d.has(v.Flags())) {
				names = append(names, name)
			}
		}
	}
	return s.each("declare", names, func(name string) error {
		v := s.Get(name)
		if !v.Declared() {
			return fmt.Errorf("%s: not found", name)
		}
		if v.IsSet() {
			name += "=" + valueSource(v)
		}
		return s.printf("declare -%s %s\n", cmp.Or(v.Flags(), "-"), name)
	})
}

// valueSource writes a value as an assignment would give it.
func valueSource(v expand.Variable) string {
	if v.Kind != expand.Indexed && v.Kind != expand.Associative {
		return doubleQuote(v.Str)
	}
	t := tableOf(v)
	var elements []string
	for _, key := range t.keys() {
		index := strconv.Itoa(key.number)
		if t.associative {
			index = doubleQuote(key.name)
		}
		elements = append(elements, "["+index+"]="+doubleQuote(t.items[key]))
	}
	return "(" + strings.Join(elements, " ") + ")"
}

func doubleQuote(text string) string { return `"` + withBackslashes(text, "\"$`\\") + `"` }

// withBackslashes puts a backslash before each byte of text that is in special.
func withBackslashes(text, special string) string {
	var escaped []byte
	for _, b := range []byte(text) {
		if strings.IndexByte(special, b) >= 0 {
			escaped = append(escaped, '\\')
		}
		escaped = append(escaped, b)
	}
	return string(escaped)
}

func (s *shell) printFunctions(names []string, onlyNames bool) error {
	if len(names) == 0 {
		names = slices.Sorted(maps.Keys(s.Functions))
	}
	return s.each("declare", names, func(name string) error {
		f, defined := s.Functions[name]
		if !defined {
			return errFalse
		}
		if onlyNames {
			return s.printf("%s\n", name)
		}
		return s.printf("%s() %s\n", name, strings.TrimSpace(f.Source))
	})
}

// declarer makes a builtin, for when the parser does not see the command's name, as in `command export A=1`.
func declarer(command string) builtin {
	return func(s *shell, args []string) error {
		var words []*syntax.Assign
		for _, arg := range args {
			words = append(words, &syntax.Assign{Naked: true, Value: wordOf(arg)})
		}
		return s.declare(command, words)
	}
}
