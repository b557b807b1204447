//go:build linux

package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"mvdan.cc/sh/v3/syntax"
)

// loop runs body for as long as next says to.
func (s *shell) loop(body []*syntax.Stmt, next func() (bool, error)) error {
	s.loops++
	defer func() { s.loops-- }()
	status := 0
	for {
		more, err := next()
		if err != nil {
			return err
		}
		if !more && s.leaving == staying {
			return quietly(status)
		}
		s.runList(body)
		status = s.Status
		if s.leavesLoop() {
			return quietly(status)
		}
	}
}

// leavesLoop is called at the end of each iteration. It uses up one level of a break or continue.
func (s *shell) leavesLoop() bool {
	why := s.leaving
	if why != breaking && why != continuing {
		return why != staying
	}
	s.levels--
	if s.levels > 0 {
		return true
	}
	s.leaving = staying
	return why == breaking
}

func (s *shell) breakLoop(args []string) error    { return s.leaveLoops(breaking, args) }
func (s *shell) continueLoop(args []string) error { return s.leaveLoops(continuing, args) }

func (s *shell) leaveLoops(how leaving, args []string) error {
	levels, err := optionalNumber(args, 1)
	if err != nil {
		return err
	}
	if levels < 1 {
		return errors.New("the number of loops must be at least 1")
	}
	if s.loops == 0 {
		return failure{message: "there is no loop to leave"} // the status is 0, as in Bash
	}
	s.leaving = how
	s.levels = min(levels, s.loops)
	return nil
}

func (s *shell) runWhile(c *syntax.WhileClause) error {
	return s.loop(c.Do, func() (bool, error) { return s.succeeds(c.Cond...) != c.Until, nil })
}

func (s *shell) runFor(c *syntax.ForClause) error {
	over, isList := c.Loop.(*syntax.WordIter)
	if !isList {
		return s.runCounted(c.Loop.(*syntax.CStyleLoop), c.Do)
	}
	words, err := s.fields(over.Items...)
	if err != nil {
		return err
	}
	if !over.InPos.IsValid() {
		words = s.Params
	}
	name := over.Name.Value
	if c.Select {
		return s.loop(c.Do, func() (bool, error) { return s.choose(name, words) })
	}
	return s.loop(c.Do, func() (bool, error) {
		if len(words) == 0 {
			return false, nil
		}
		word := words[0]
		words = words[1:]
		return true, s.setString(name, word)
	})
}

func (s *shell) runCounted(c *syntax.CStyleLoop, body []*syntax.Stmt) error {
	step := c.Init
	return s.loop(body, func() (bool, error) {
		if _, err := s.arithmetic(step); err != nil {
			return false, err
		}
		step = c.Post
		if c.Cond == nil {
			return true, nil
		}
		n, err := s.arithmetic(c.Cond)
		return n != 0, err
	})
}

// choose shows select's menu, and sets name to the word whose number is typed.
func (s *shell) choose(name string, words []string) (bool, error) {
	if len(words) == 0 {
		return false, nil
	}
	sign := "#? "
	if custom := s.Get("PS3"); custom.IsSet() {
		sign = custom.String()
	}
	reply := ""
	for reply == "" {
		for i, word := range words {
			fmt.Fprintf(s.stderr(), "%d) %s\n", i+1, word)
		}
		fmt.Fprint(s.stderr(), sign)
		if err := s.read(nil); err != nil {
			return false, err
		}
		reply = strings.TrimSpace(s.value("REPLY"))
	}
	chosen := ""
	if n, err := strconv.Atoi(reply); err == nil && n >= 1 && n <= len(words) {
		chosen = words[n-1]
	}
	return true, s.setString(name, chosen)
}
