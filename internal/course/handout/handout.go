// Package handout makes students' trees from the source, and later releases solutions into them.
//
// In a handout, the files of each lab that is set are replaced by its starter code. A manifest
// says which labs those are, and lets us tell later which files the student has changed.
package handout

import (
	"fmt"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"

	"tidemark/internal/course/tree"
	"tidemark/labs"
)

// Write makes a handout from the full source at root into the folder out, which must be new or empty.
func Write(root string, plan Plan, out string) error {
	if entries, _ := os.ReadDir(out); len(entries) > 0 {
		return fmt.Errorf("%s is not empty: choose a new folder", out)
	}
	source, err := ReadSource(root)
	if err != nil {
		return err
	}
	if source.IsHandout {
		return ErrNoSolutions
	}
	files, err := source.Handout(plan)
	if err != nil {
		return err
	}
	return files.Write(out)
}

// forInstructorsOnly matches a part of a Markdown page that handouts omit.
var forInstructorsOnly = regexp.MustCompile(`(?ms)^<!-- instructors -->\r?\n.*?^<!-- /instructors -->\r?\n`)

// Handout returns the files of a handout, with its manifest. A lab to which s has no solution stays set, whatever the plan.
func (s *Source) Handout(plan Plan) (tree.Files, error) {
	plan.Labs = inOrder(slices.Concat(plan.Labs, s.Unsolved.Labs))
	leftOut := slices.Clone(forInstructors)
	starters := tree.Files{}
	for _, lab := range plan.Set() {
		if err := s.checkFiles(lab); err != nil {
			return nil, err
		}
		leftOut = slices.Concat(leftOut, lab.Files, lab.Omit)
		starters = starters.With(s.Starter(lab))
	}
	if len(plan.Labs) > 0 {
		starters = starters.With(s.Files.Inside(labs.StarterDir + "/" + labs.ForEveryLab))
	}
	kept := s.Files.Only(func(name string) bool {
		isFastPath := len(plan.Labs) > 0 && labs.IsFastPath(name)
		return !labs.Within(name, leftOut) && !IsHiddenTest(name) && !isFastPath
	})
	files := kept.With(starters)

	places := placesIn(files)
	for name, contents := range files {
		if path.Ext(name) == ".md" && !labs.Within(name, []string{labs.StarterDir}) {
			files[name] = dropDeadLinks(name, forInstructorsOnly.ReplaceAll(contents, nil), places)
		}
	}
	files["README.md"] = append([]byte(plan.banner()), files["README.md"]...)
	files[ManifestFile] = newManifest(plan, files).Encode()
	return files, nil
}

// checkFiles catches a slip in a lab's list of files, which could leave our solution in the handout.
func (s *Source) checkFiles(lab labs.Lab) error {
	starter := s.Starter(lab)
	for _, name := range starter.Names() {
		if !slices.Contains(lab.Files, name) {
			return fmt.Errorf("lab %s has starter code for %s, which is not among its Files", lab.Name, name)
		}
	}
	if s.IsHandout {
		return nil
	}
	for _, name := range lab.Files {
		if !s.Files.Has(name) && !starter.Has(name) {
			return fmt.Errorf("lab %s lists %s, and there is no such file", lab.Name, name)
		}
	}
	return nil
}

// banner returns what a handout's README starts with.
func (p Plan) banner() string {
	text := "> This is a handout for the labs. Start at [labs/README.md](labs/README.md).\n"
	if p.For != "" {
		text = fmt.Sprintf("> This is the handout for the `%s` lab. Start at [labs/%[1]s.md](labs/%[1]s.md).\n", p.For)
	}
	if len(p.Labs) > 0 {
		text += ">\n> These labs have starter code here, in place of the solution:\n>\n"
	}
	for _, lab := range p.Set() {
		text += "> - " + p.Describe(lab) + "\n"
	}
	return text + ">\n> What follows describes the finished kernel.\n\n"
}

// Describe names a lab that is set, with the others that it needs.
func (p Plan) Describe(lab labs.Lab) string {
	needs := p.Needs(lab)
	if len(needs) == 0 {
		return lab.Name
	}
	return lab.Name + ", which needs " + strings.Join(needs, ", ")
}
