//go:build linux

package main

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"syscall"
)

// s.Jobs holds the jobs that are stopped or in the background, the most recent last.

const running = "Running"

// remember makes j the most recent job.
func (s *shell) remember(j *job) {
	s.forget(j)
	if j.Number == 0 {
		j.Number = 1
		for _, other := range s.Jobs {
			j.Number = max(j.Number, other.Number+1)
		}
	}
	s.Jobs = append(s.Jobs, j)

	const maxKept = 256 // a script may never ask how its jobs ended
	if oldest := slices.IndexFunc(s.Jobs, (*job).ended); oldest >= 0 && len(s.Jobs) > maxKept {
		s.forget(s.Jobs[oldest])
	}
	reapAll() // a zombie holds one of the machine's few threads
}

func (s *shell) forget(j *job) {
	s.Jobs = slices.DeleteFunc(s.Jobs, func(other *job) bool { return other == j })
}

// ranked puts first the current job, %+, and then the previous one, %-. Stopped jobs come before others.
func (s *shell) ranked() []*job {
	var stopped, others []*job
	for _, j := range slices.Backward(s.Jobs) {
		if j.stopped() {
			stopped = append(stopped, j)
		} else {
			others = append(others, j)
		}
	}
	return append(stopped, others...)
}

func (s *shell) jobsByNumber() []*job {
	return slices.SortedFunc(slices.Values(s.Jobs), func(a, b *job) int { return a.Number - b.Number })
}

// findJob takes %N, %+, %%, %-, %START or %?PART. The % may be left out.
func (s *shell) findJob(spec string) (*job, error) {
	name := strings.TrimPrefix(spec, "%")
	number, notNumber := strconv.Atoi(name)
	for rank, j := range s.ranked() {
		var found bool
		switch {
		case name == "" || name == "%" || name == "+":
			found = rank == 0
		case name == "-":
			found = rank == 1
		case notNumber == nil:
			found = j.Number == number
		case name[0] == '?':
			found = strings.Contains(j.Title, name[1:])
		default:
			found = strings.HasPrefix(j.Title, name)
		}
		if found {
			return j, nil
		}
	}
	return nil, fmt.Errorf("%s: no such job", spec)
}

// mark is + for the current job, and - for the previous one.
func (s *shell) mark(j *job) string {
	switch slices.Index(s.ranked(), j) {
	case 0:
		return "+"
	case 1:
		return "-"
	}
	return " "
}

func (j *job) condition() string {
	if j.running() {
		return running
	}
	p := j.statusProcess(false)
	switch {
	case p.stopped() && p.Status.StopSignal() == syscall.SIGTTIN:
		return "Stopped (tty input)"
	case p.stopped() && p.Status.StopSignal() == syscall.SIGTTOU:
		return "Stopped (tty output)"
	case p.stopped():
		return "Stopped"
	case p.killedBy() != 0:
		description := p.killedBy().String()
		return strings.ToUpper(description[:1]) + description[1:]
	case p.exitStatus() != 0:
		return fmt.Sprint("Exit ", p.exitStatus())
	}
	return "Done"
}

// announce prints j's line in the list of jobs.
func (s *shell) announce(w io.Writer, j *job) { s.announceWith(w, j, "") }

func (s *shell) announceWith(w io.Writer, j *job, pid string) {
	j.reported = j.condition()
	title := j.Title
	if j.running() {
		title += " &"
	}
	fmt.Fprintf(w, "[%d]%s %s %-24s%s\n", j.Number, s.mark(j), pid, j.reported, title)
}

// announceChanges reports the jobs that have stopped or ended. It is called before each prompt.
func (s *shell) announceChanges() {
	reapAll()
	for _, j := range s.jobsByNumber() {
		if j.running() {
			j.reported = running
		} else if j.condition() != j.reported {
			s.announce(s.stderr(), j)
		}
	}
	s.Jobs = unfinished(s.Jobs)
}
