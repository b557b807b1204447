//go:build linux

package main

import (
	"fmt"
	"strings"

	"mvdan.cc/sh/v3/expand"
	"mvdan.cc/sh/v3/syntax"
)

// setString is NAME=text, for a name that a user gave.
func (s *shell) setString(name, text string) error {
	if !syntax.ValidName(name) {
		return errBadName(name)
	}
	_, old := s.resolve(name)
	v, err := s.withText(old, &syntax.Assign{}, text)
	if err != nil {
		return err
	}
	return s.Set(name, v)
}

func (s *shell) setArray(name string, items []string) error {
	if !syntax.ValidName(name) {
		return errBadName(name)
	}
	return s.Set(name, array(items))
}

func errBadName(name string) error { return fmt.Errorf("%q is not a variable's name", name) }

func (s *shell) assign(a *syntax.Assign) error {
	name, old := s.resolve(a.Name.Value)
	v, err := s.assigned(old, a)
	if err != nil {
		return err
	}
	s.trace(name + "=" + quote(v.String()))
	return s.Set(name, v)
}

// pushAssignments makes a scope for the assignments in front of a command. The caller pops it, even after an error.
func (s *shell) pushAssignments(assignments []*syntax.Assign) error {
	s.pushScope("")
	own := s.Scopes[len(s.Scopes)-1]
	for _, a := range assignments {
		name, v := s.resolve(a.Name.Value)
		v.Exported = true
		own.Variables[name] = v
		if err := s.assign(a); err != nil {
			return err
		}
	}
	return nil
}

// assigned returns the value that a gives to a variable that held old.
func (s *shell) assigned(old expand.Variable, a *syntax.Assign) (expand.Variable, error) {
	if a.Array != nil {
		return s.withElements(old, a)
	}
	text, err := s.literal(a.Value)
	if err != nil {
		return old, err
	}
	return s.withText(old, a, text)
}

// withText handles NAME=text and NAME[index]=text, and their forms with +=.
func (s *shell) withText(old expand.Variable, a *syntax.Assign, text string) (expand.Variable, error) {
	isArray := old.Kind == expand.Indexed || old.Kind == expand.Associative
	if !isArray && a.Index == nil {
		if a.Append {
			text = old.String() + text
		}
		return scalar(text), nil
	}
	t := tableOf(old)
	key, err := s.keyIn(t, a.Index)
	if err != nil {
		return old, err
	}
	if a.Append {
		text = t.items[key] + text
	}
	t.items[key] = text
	return t.variable(), nil
}

// withElements handles NAME=(...) and NAME+=(...).
func (s *shell) withElements(old expand.Variable, a *syntax.Assign) (expand.Variable, error) {
	t := tableOf(old)
	if !a.Append {
		clear(t.items)
	}
	next := t.end()
	for _, element := range a.Array.Elems {
		if element.Index != nil {
			key, err := s.keyIn(t, element.Index)
			if err != nil {
				return old, err
			}
			t.items[key], err = s.literal(element.Value)
			if err != nil {
				return old, err
			}
			next = key.number + 1
			continue
		}
		if t.associative {
			return old, fmt.Errorf("%s: each element needs a [key]=", a.Name.Value)
		}
		words, err := s.fields(element.Value)
		if err != nil {
			return old, err
		}
		for _, word := range words {
			t.items[subscript{number: next}] = word
			next++
		}
	}
	return t.variable(), nil
}

func (s *shell) unset(args []string) error {
	flags, names, err := parseFlags(args, "fnv")
	if err != nil {
		return err
	}
	return s.each("unset", names, func(name string) error {
		_, isFunction := s.Functions[name]
		if flags.has('f') || isFunction && !flags.has('v') && !s.Get(name).Declared() {
			delete(s.Functions, name)
			return nil
		}
		if strings.HasSuffix(name, "]") {
			return s.unsetElement(name)
		}
		if !flags.has('n') {
			name, _ = s.resolve(name)
		}
		return s.unsetVariable(name)
	})
}

func (s *shell) unsetVariable(name string) error {
	if s.Get(name).ReadOnly {
		return errReadOnly(name)
	}
	owner := s.scopeOf(name)
	delete(owner.Variables, name)
	if owner.Function != "" {
		owner.Variables[name] = expand.Variable{} // it stays local
	}
	return nil
}

func (s *shell) unsetElement(element string) error {
	name, t, key, err := s.findElement(element)
	if err != nil {
		return err
	}
	delete(t.items, key)
	return s.Set(name, t.variable())
}
