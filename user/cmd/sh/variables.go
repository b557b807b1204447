//go:build linux

package main

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"mvdan.cc/sh/v3/expand"
)

// A scope holds the global variables, a function's, or those assigned in front of a command.
// A value is replaced and never changed, so a subshell's copy of a scope can share its arrays.
type scope struct {
	Function  string // its name, or ""
	Variables map[string]expand.Variable
}

func scalar(text string) expand.Variable {
	return expand.Variable{Set: true, Kind: expand.String, Str: text}
}

func integer(n int) expand.Variable { return scalar(strconv.Itoa(n)) }

func array(items []string) expand.Variable {
	if items == nil {
		items = []string{} // to package expand, nil is not an empty array but no array
	}
	return expand.Variable{Set: true, Kind: expand.Indexed, List: items}
}

func (s *shell) pushScope(function string) {
	s.Scopes = append(s.Scopes, scope{Function: function, Variables: map[string]expand.Variable{}})
}

func (s *shell) popScope() { s.Scopes = s.Scopes[:len(s.Scopes)-1] }

// scopeOf returns the innermost scope that has name, or else the global one.
func (s *shell) scopeOf(name string) scope {
	for _, inner := range slices.Backward(s.Scopes) {
		if _, ok := inner.Variables[name]; ok {
			return inner
		}
	}
	return s.Scopes[0]
}

// functionScope returns the scope of the running function, or else the global one.
func (s *shell) functionScope() scope {
	for _, inner := range slices.Backward(s.Scopes) {
		if inner.Function != "" {
			return inner
		}
	}
	return s.Scopes[0]
}

func (s *shell) importEnvironment() {
	s.pushScope("")
	s.Options["lastpipe"] = true
	globals := s.Scopes[0].Variables
	globals["PATH"] = scalar("/bin:/usr/bin")
	globals["PS4"] = scalar("+ ")
	for _, setting := range os.Environ() {
		name, value, _ := strings.Cut(setting, "=")
		v := scalar(value)
		v.Exported = true
		globals[name] = v
	}
	globals["IFS"] = scalar(" \t\n")
	globals["OPTIND"] = integer(1)
	globals["PPID"] = integer(os.Getppid())
	globals["UID"] = integer(os.Getuid())
	globals["EUID"] = integer(os.Geteuid())
	globals["GID"] = integer(os.Getgid())
	if dir, err := os.Getwd(); err == nil {
		_ = s.setString("PWD", dir) // nothing is read-only yet
	}
}

// Get is how package expand reads a variable.
func (s *shell) Get(name string) expand.Variable {
	const randomValues = 1 << 15
	switch name {
	case "@", "*":
		return array(s.Params)
	case "#":
		return integer(len(s.Params))
	case "?":
		return integer(s.Status)
	case "$":
		return integer(s.PID)
	case "!":
		if s.LastPID == 0 {
			return expand.Variable{}
		}
		return integer(s.LastPID)
	case "-":
		return scalar(s.optionLetters())
	case "0":
		return scalar(s.Name)
	case "RANDOM":
		return integer(rand.IntN(randomValues))
	case "SRANDOM":
		return integer(int(rand.Uint32()))
	case "SECONDS":
		return integer(int(time.Since(s.Started).Seconds()))
	case "DIRSTACK":
		return array(s.directoryStack())
	case "FUNCNAME":
		return scalar(s.functionScope().Function)
	}
	if counted, marked := strings.CutSuffix(name, countedMark); marked {
		return s.countable(counted)
	}
	if n, isParam := parameterNumber(name); isParam && n <= len(s.Params) {
		return scalar(s.Params[n-1])
	}
	return s.scopeOf(name).Variables[name]
}

func parameterNumber(name string) (int, bool) {
	if name == "" || name[0] > '9' { // a fast path for most names, which avoids allocating Atoi's error
		return 0, false
	}
	n, err := strconv.Atoi(name)
	return n, err == nil && n > 0
}

// Each is how package expand lists the variables.
func (s *shell) Each(visit func(string, expand.Variable) bool) {
	visible := map[string]expand.Variable{}
	for _, outer := range s.Scopes {
		maps.Copy(visible, outer.Variables)
	}
	for _, name := range slices.Sorted(maps.Keys(visible)) {
		if !visit(name, visible[name]) {
			return
		}
	}
}

// Set gives a variable a value. It keeps its attributes.
func (s *shell) Set(name string, v expand.Variable) error {
	if name == "" { // package expand gives no name for (( a[i]++ ))
		return errors.New("arithmetic can assign only to a plain variable")
	}
	name, old := s.resolve(name)
	if old.ReadOnly {
		return errReadOnly(name)
	}
	v.Exported = old.Exported || s.Options["allexport"]
	s.scopeOf(name).Variables[name] = v
	if name == "OPTIND" {
		s.letter = 0
	}
	return nil
}

func errReadOnly(name string) error { return fmt.Errorf("%s: readonly variable", name) }

// resolve follows references, which `declare -n` makes.
func (s *shell) resolve(name string) (string, expand.Variable) {
	target, v := s.Get(name).Resolve(s)
	if target == "" {
		return name, v
	}
	return target, v
}

func (s *shell) value(name string) string {
	_, v := s.resolve(name)
	return v.String()
}

// environment returns the variables that a program gets.
func (s *shell) environment() []string {
	var settings []string
	for name, v := range s.Each {
		if v.Exported && v.IsSet() && v.Kind == expand.String {
			settings = append(settings, name+"="+v.Str)
		}
	}
	return settings
}
