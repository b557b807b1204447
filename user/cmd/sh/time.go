//go:build linux

package main

import (
	"fmt"
	"syscall"
	"time"

	"mvdan.cc/sh/v3/syntax"
)

// A usage is time on the CPU.
type usage struct{ user, system time.Duration }

// usageOf adds up RUSAGE_SELF, RUSAGE_CHILDREN or both.
func usageOf(whose ...int) (total usage) {
	for _, who := range whose {
		var r syscall.Rusage
		_ = syscall.Getrusage(who, &r) // it cannot fail with these arguments
		total.user += time.Duration(r.Utime.Nano())
		total.system += time.Duration(r.Stime.Nano())
	}
	return total
}

func minutes(d time.Duration) string {
	d = d.Round(time.Millisecond)
	return fmt.Sprintf("%dm%.3fs", int(d.Minutes()), (d % time.Minute).Seconds())
}

// runTimed is the keyword `time`, which can time a pipeline or a loop.
func (s *shell) runTimed(c *syntax.TimeClause) error {
	started := time.Now()
	before := usageOf(syscall.RUSAGE_SELF, syscall.RUSAGE_CHILDREN)
	s.Status = 0
	if c.Stmt != nil {
		s.run(c.Stmt)
	}
	after := usageOf(syscall.RUSAGE_SELF, syscall.RUSAGE_CHILDREN)
	elapsed := time.Since(started)
	user := after.user - before.user
	system := after.system - before.system
	if c.PosixFormat {
		fmt.Fprintf(s.stderr(), "real %.2f\nuser %.2f\nsys %.2f\n", elapsed.Seconds(), user.Seconds(), system.Seconds())
	} else {
		fmt.Fprintf(s.stderr(), "\nreal\t%s\nuser\t%s\nsys\t%s\n", minutes(elapsed), minutes(user), minutes(system))
	}
	return quietly(s.Status)
}

func (s *shell) times([]string) error {
	own := usageOf(syscall.RUSAGE_SELF)
	theirs := usageOf(syscall.RUSAGE_CHILDREN)
	return s.printf("%s %s\n%s %s\n", minutes(own.user), minutes(own.system), minutes(theirs.user), minutes(theirs.system))
}
