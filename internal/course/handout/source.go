package handout

import (
	"errors"
	"path"
	"regexp"
	"slices"
	"strings"

	"tidemark/internal/course/tree"
	"tidemark/labs"
)

// A Source is a tree that handouts are made from.
type Source struct {
	Files tree.Files
	// Unsolved are the labs to which it holds no solution of ours. There are some only if it is itself a handout.
	Unsolved  Plan
	IsHandout bool
}

// project is what may be at the top of the tree, beside Markdown pages. Anything else that an instructor
// keeps there, such as a folder of submissions or of grades, could hold answers or students' names.
var project = strings.Fields(`
	abi bench boot cmd docs fs internal ipc kernel kerneltest labs mm proc sched scripts syscall tests trace user
	.ci .devcontainer .gitattributes .github .gitignore .vscode LICENSE Makefile go.mod go.sum`)

// litter matches what editors, patch, go test and the grader leave behind in any folder.
var litter = regexp.MustCompile(`(~|#|\.(orig|rej|bak|sw[a-p]|test|zip|tar|tgz|gz))$|^(\.DS_Store|grades.*\.csv|results.*\.json|answers.*\.md)$`)

// forInstructors are left out of every handout, as are hidden tests.
var forInstructors = []string{labs.ForInstructors, "tests", "docs/teaching.md", "docs/grading.md", ".ci", ".github"}

// ReadSource reads the tree at root.
func ReadSource(root string) (*Source, error) {
	manifest, err := ReadManifest(root)
	if err != nil && !errors.Is(err, ErrNotAHandout) {
		return nil, err
	}
	s := &Source{Unsolved: manifest.Plan, IsHandout: err == nil}
	s.Files, err = tree.Read(root, isSource)
	return s, err
}

func isSource(name string) bool {
	if litter.MatchString(path.Base(name)) {
		return false
	}
	isTopPage := path.Dir(name) == "." && path.Ext(name) == ".md"
	return isTopPage || InProject(name)
}

// InProject reports whether a file, by its name from the top of a tree, is where Tidemark keeps its own.
func InProject(name string) bool { return labs.Within(name, project) }

// IsHiddenTest reports whether a file holds tests that only the instructor has.
func IsHiddenTest(name string) bool { return strings.HasSuffix(name, "_hidden_test.go") }

// Starter returns the files that replace a lab's solution, by the names that they take in a handout.
func (s *Source) Starter(lab labs.Lab) tree.Files {
	return s.Files.Inside(labs.StarterDir + "/" + lab.Name)
}

// Started reports whether the lab's files in work are anything but its starter code.
func (s *Source) Started(lab labs.Lab, work tree.Files) bool {
	return workOf(lab, work).Sum() != workOf(lab, s.Starter(lab)).Sum()
}

// IsOurSolution reports whether the lab's files in work are known to be those of our solution.
func (s *Source) IsOurSolution(lab labs.Lab, work tree.Files) bool {
	return !s.Unsolved.Sets(lab.Name) && workOf(lab, work).Sum() == workOf(lab, s.Files).Sum()
}

// workOf returns those of the files that belong to the lab, and are handed in.
func workOf(lab labs.Lab, files tree.Files) tree.Files {
	return files.Only(func(name string) bool { return labs.IsWork(name) && slices.Contains(lab.Files, name) })
}

// ErrNoSolutions is the answer to asking a handout for what only the full source has.
var ErrNoSolutions = errors.New("this tree is a handout, and so does not hold our solutions: use the full source")
