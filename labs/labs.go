// Package labs describes the assignments.
//
// A lab is a few files of the real system. In a student's tree they are replaced
// by starter code: a naive version that works. The student makes it good.
// term.go lists the labs, and docs/teaching.md says how to add one.
package labs

import (
	"fmt"
	"slices"
	"strings"
)

// Edition goes up whenever work done in an older handout would no longer compile with this tree.
// Record the last commit of the old edition in internal/course/edition, so that its work can still be graded.
const Edition = 3

// Places in the tree.
const (
	// StarterDir has a folder for each lab, laid out as the tree is. A file of the lab that is not there has no starter code.
	StarterDir = "labs/_starter"
	// ForEveryLab is the folder in StarterDir with what takes the place of the fast paths.
	ForEveryLab = "all"
	// ForInstructors is in no handout.
	ForInstructors = "labs/instructor"
	// GuestTests is the package of the tests that boot QEMU. It links none of a student's code.
	GuestTests = "labs"
	// Probe is the program that those tests run in the guest.
	Probe = "labs/testdata/probe"
)

// A Lab is one assignment. Its page is NAME.md, in this folder.
type Lab struct {
	Name   string
	Files  []string // our solution
	Omit   []string // other files and folders that would give it away, or that need it to compile
	Needs  []string // the earlier labs that must work before this one can get full points
	Stages []Stage
}

// A Stage is a part of a lab that can be finished before the next is begun.
type Stage struct {
	Name  string
	Tests []Test
}

// A Test is a Go test that carries points. One whose name ends in Report has its output shown even when it passes.
type Test struct {
	Package, Name string
	Points        int
}

// Find returns the lab of the given name.
func Find(name string) (Lab, error) {
	var names []string
	for _, lab := range All {
		if lab.Name == name {
			return lab, nil
		}
		names = append(names, lab.Name)
	}
	return Lab{}, fmt.Errorf("there is no lab %q: choose from %s", name, strings.Join(names, ", "))
}

// Tests returns the tests of all the stages, in order.
func (l Lab) Tests() (all []Test) {
	for _, stage := range l.Stages {
		all = append(all, stage.Tests...)
	}
	return all
}

// Points returns the lab's full points.
func (l Lab) Points() (total int) {
	for _, t := range l.Tests() {
		total += t.Points
	}
	return total
}

// studentDirs are the directories in which a student may change, add and remove Go files.
var studentDirs = []string{"mm", "proc", "sched", "syscall", "user/futex", "user/libc", "user/malloc"}

// inspectionCode is the part of those directories through which tests see the kernel. A student may not change it.
var inspectionCode = []string{
	"mm/inspect_check.go", "mm/inspect_stats.go", "mm/inspect_trace.go", "mm/mmtest",
	"proc/check.go", "proc/procfs", "proc/proctest",
}

// IsWork reports whether the file at path, from the top of the tree and with slashes, is one that a student hands in.
func IsWork(path string) bool {
	if !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
		return false
	}
	return Within(path, studentDirs) && !Within(path, inspectionCode)
}

// Within reports whether path is one of places, or is inside one.
func Within(path string, places []string) bool {
	return slices.ContainsFunc(places, func(place string) bool { return strings.HasPrefix(path+"/", place+"/") })
}

// IsFastPath reports whether the file at path only makes our own solutions faster, or tests one that does. No handout has those.
func IsFastPath(path string) bool {
	return strings.HasPrefix(path, "mm/") && strings.Contains(path, "/fastpath")
}
