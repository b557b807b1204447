// Package submission finds a student's work in whatever they sent. It only reads, and trusts nothing.
//
//	class.go   sort an export by student
//	unpack.go  read one student's folders and archives into memory
//	trees.go   find the whole trees among those files
//	loose.go   give every other Go file its place in a tree
//	work.go    choose the work to be graded, or say why no choice can be made
//
// handin.go writes the archive that makes all this easy.
package submission

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"tidemark/internal/course/handout"
	"tidemark/internal/course/tree"
	"tidemark/labs"
)

// An Assignment is what a submission is meant to answer.
type Assignment struct {
	Lab    labs.Lab
	Source *handout.Source
	Start  tree.Files // the work files of the lab's own handout, on which loose files are put
}

// NewAssignment returns the assignment for a lab.
func NewAssignment(source *handout.Source, lab labs.Lab) (Assignment, error) {
	files, err := source.Handout(handout.From(lab.Name))
	return Assignment{Lab: lab, Source: source, Start: files.Only(labs.IsWork)}, err
}

// Work is what was found in a submission.
type Work struct {
	Files   tree.Files // every work file of the student's tree, or nil if they sent no code
	Answers []byte     // to the lab's questions, or nil
	Notes   []string
	Sent    tree.Files // the files as they were sent, unpacked, for the grader of another edition
}

// Read returns the work in s. Its error is the reason why a person must look at
// the submission: it is ambiguous, unreadable, too large or for another edition.
func (a Assignment) Read(s *Submission) (Work, error) {
	r := reader{files: tree.Files{}}
	for _, e := range s.entries {
		if err := r.add(".", e, 0); err != nil {
			return Work{}, err
		}
	}
	work, err := a.choose(r.files)
	work.Sent = r.files
	if err != nil {
		return work, err
	}
	started := work.Files != nil && a.Source.Started(a.Lab, work.Files)
	if !started && len(r.problems) > 0 { // the work may be in what we could not read
		return Work{Answers: work.Answers}, errors.New(strings.Join(r.problems, "; "))
	}

	work.Notes = append(work.Notes, r.problems...)
	switch {
	case work.Files == nil:
		work.Notes = append(work.Notes, "there is no Go file in it, other than tests")
	case !started:
		work.Notes = append(work.Notes, "the lab's files are as they were handed out")
	case a.Source.IsOurSolution(a.Lab, work.Files):
		work.Notes = append(work.Notes, "the lab's files are identical to our solution")
	}
	return work, nil
}

// choose takes the one tree in which the lab has been started. Failing that, it puts the loose files on an untouched tree.
func (a Assignment) choose(files tree.Files) (Work, error) {
	trees, loose := a.findTrees(files)
	chosen, err := a.chooseTree(trees)
	work := Work{Answers: a.findAnswers(files, chosen)}
	if err != nil {
		return work, err
	}
	if chosen == nil && len(loose) == 0 {
		return work, nil
	}
	base := a.Start
	if chosen != nil {
		base = chosen.work
	}
	placed, notes, err := a.place(loose, base)
	if err != nil {
		return work, err
	}

	if chosen != nil && a.Source.Started(a.Lab, base) {
		work.Files = base
		return work, a.checkAgree(chosen, placed)
	}
	work.Files = placed
	work.Notes = notes
	if chosen == nil && len(notes) > 0 && placed.Sum() == base.Sum() {
		return work, errors.New(strings.Join(notes, "; "))
	}
	return work, nil
}

// checkAgree makes sure that loose files are not a second version of the work in a tree.
func (a Assignment) checkAgree(t *wholeTree, placed tree.Files) error {
	starter := a.Source.Starter(a.Lab)
	for _, name := range a.Lab.Files {
		sum := tree.Sum(placed[name])
		if sum != tree.Sum(t.work[name]) && sum != tree.Sum(starter[name]) {
			return fmt.Errorf("there are two versions of %s: one in %s, and one loose", name, t)
		}
	}
	return nil
}

// AnswersFile returns where, in a student's tree, they answer a lab's questions.
func AnswersFile(lab labs.Lab) string { return "answers/" + lab.Name + ".md" }

// findAnswers prefers those in the chosen tree, which may be nil, to a loose LAB.md or answers.md.
func (a Assignment) findAnswers(files tree.Files, chosen *wholeTree) []byte {
	if chosen != nil {
		if answers, found := files[path.Join(chosen.dir, AnswersFile(a.Lab))]; found {
			return answers
		}
	}
	for _, name := range files.Names() {
		isPage := slices.Contains([]string{"labs", "docs"}, path.Base(path.Dir(name)))
		base := plainName(name)
		if !isPage && (base == a.Lab.Name+".md" || base == "answers.md") {
			return files[name]
		}
	}
	return nil
}
