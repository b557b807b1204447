//go:build linux

package main

import (
	"maps"
	"slices"
	"strings"

	"mvdan.cc/sh/v3/expand"
	"mvdan.cc/sh/v3/syntax"
)

func parse(text, name string) (*syntax.File, error) {
	script, err := syntax.NewParser().Parse(strings.NewReader(text), name)
	if err != nil {
		return nil, err
	}
	syntax.Walk(script, markCounted)
	return script, nil
}

// sourceOf is the opposite of parse.
func sourceOf(node syntax.Node, options ...syntax.PrinterOption) string {
	var text strings.Builder
	_ = syntax.NewPrinter(options...).Print(&text, node) // it can print all that was parsed
	return strings.ReplaceAll(text.String(), countedMark, "")
}

// Package expand gives 1 for ${#NAME[@]} if the array is associative. To work around that, we append a marker to each such NAME,
// and Get returns an indexed array for a marked name.
const countedMark = "\x00"

func markCounted(node syntax.Node) bool {
	p, ok := node.(*syntax.ParamExp)
	if !ok || !p.Length {
		return true
	}
	if index, ok := p.Index.(*syntax.Word); ok && (index.Lit() == "@" || index.Lit() == "*") {
		p.Param.Value += countedMark
	}
	return true
}

func (s *shell) countable(name string) expand.Variable {
	_, v := s.resolve(name)
	if v.Kind == expand.Indexed {
		return v
	}
	return array(slices.Collect(maps.Values(tableOf(v).items)))
}
