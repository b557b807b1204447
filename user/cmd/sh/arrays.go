//go:build linux

package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"mvdan.cc/sh/v3/expand"
	"mvdan.cc/sh/v3/syntax"
)

// A table is a copy of an array of either kind, in a form that is easy to change.
type table struct {
	associative bool
	items       map[subscript]string
}

// A subscript uses name in an associative array, and number in an indexed one.
type subscript struct {
	name   string
	number int
}

func tableOf(v expand.Variable) table {
	t := table{associative: v.Kind == expand.Associative, items: map[subscript]string{}}
	if v.Kind == expand.String && v.IsSet() {
		t.items[subscript{number: 0}] = v.Str
	}
	for name, item := range v.Map {
		t.items[subscript{name: name}] = item
	}
	for number, item := range v.List {
		if v.Indexes != nil { // the array has gaps
			number = v.Indexes[number]
		}
		t.items[subscript{number: number}] = item
	}
	return t
}

func (t table) keys() []subscript {
	return slices.SortedFunc(maps.Keys(t.items), func(a, b subscript) int {
		return cmp.Or(cmp.Compare(a.number, b.number), cmp.Compare(a.name, b.name))
	})
}

// end returns the number after the highest in use.
func (t table) end() int {
	end := 0
	for key := range t.items {
		end = max(end, key.number+1)
	}
	return end
}

func (t table) variable() expand.Variable {
	if t.associative {
		v := expand.Variable{Set: true, Kind: expand.Associative, Map: map[string]string{}}
		for key, item := range t.items {
			v.Map[key.name] = item
		}
		return v
	}
	v := array(nil)
	hasGaps := t.end() > len(t.items)
	for _, key := range t.keys() {
		v.List = append(v.List, t.items[key])
		if hasGaps {
			v.Indexes = append(v.Indexes, key.number)
		}
	}
	return v
}

// keyIn evaluates what is between the brackets. With no brackets, that is 0.
func (s *shell) keyIn(t table, index syntax.ArithmExpr) (subscript, error) {
	if t.associative {
		name, err := s.keyName(index)
		return subscript{name: name}, err
	}
	number, err := s.arithmetic(index)
	if err != nil {
		return subscript{}, err
	}
	if number < -t.end() {
		return subscript{}, fmt.Errorf("index %d is before the start of the array", number)
	}
	if number < 0 {
		number += t.end()
	}
	return subscript{number: number}, nil
}

func (s *shell) keyName(index syntax.ArithmExpr) (string, error) {
	switch index := index.(type) {
	case nil:
		return "0", nil
	case *syntax.Word:
		return s.literal(index)
	case *syntax.BinaryArithm: // the parser reads a key such as [a-b] as a subtraction
		left, leftErr := s.keyName(index.X)
		right, rightErr := s.keyName(index.Y)
		return left + index.Op.String() + right, cmp.Or(leftErr, rightErr)
	}
	return "", fmt.Errorf("%s: put quotes around this key", index.Pos())
}

// findElement takes text of the form NAME[index].
func (s *shell) findElement(text string) (name string, t table, key subscript, err error) {
	name, index, _ := strings.Cut(strings.TrimSuffix(text, "]"), "[")
	name, v := s.resolve(name)
	t = tableOf(v)
	if t.associative {
		return name, t, subscript{name: index}, nil
	}
	expression, err := syntax.NewParser().Arithmetic(strings.NewReader(index))
	if err != nil {
		return name, t, key, fmt.Errorf("%s: %w", text, err)
	}
	key, err = s.keyIn(t, expression)
	return name, t, key, err
}

// isSet takes NAME or NAME[index].
func (s *shell) isSet(name string) bool {
	if !strings.HasSuffix(name, "]") {
		_, v := s.resolve(name)
		return v.IsSet()
	}
	_, t, key, err := s.findElement(name)
	_, present := t.items[key]
	return err == nil && present
}
