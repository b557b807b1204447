package submission

import (
	"fmt"
	"maps"
	"path"
	"slices"

	"tidemark/internal/course/tree"
	"tidemark/labs"
)

// result returns the tree with every file in its home, and without those that they replace under another name.
func (p *placement) result() (tree.Files, error) {
	files := p.base.Only(func(name string) bool { return !p.wasRemoved(name) })
	edited := map[string]goFile{}
	for _, home := range slices.Sorted(maps.Keys(p.placed)) {
		f := p.placed[home]
		if p.isUntouched(home, f) {
			continue
		}
		rival, clashes := findRival(edited, home, f)
		if clashes && tree.Sum(rival.text) == tree.Sum(f.text) {
			continue
		}
		if clashes {
			return nil, fmt.Errorf("%s and %s look like two versions of one file", rival.name, f.name)
		}
		edited[home] = f
	}

	for home, f := range edited {
		if !p.base.Has(home) {
			maps.DeleteFunc(files, func(name string, _ []byte) bool { return p.replaces(home, f, name) })
		}
	}
	for home, f := range edited {
		files[home] = f.text
	}
	return files, nil
}

// findRival returns a file, in the same folder as home, that declares much the same things as f.
func findRival(others map[string]goFile, home string, f goFile) (goFile, bool) {
	for _, name := range slices.Sorted(maps.Keys(others)) {
		other := others[name]
		if path.Dir(name) == path.Dir(home) && 2*f.shared(other) > min(len(f.declares), len(other.declares)) {
			return other, true
		}
	}
	return goFile{}, false
}

// replaces reports whether f, which is new at home, is the tree's file name under another name.
// Anything that clashes with the lab's starter code replaces it. Any other file must be mostly declared again.
func (p *placement) replaces(home string, f goFile, name string) bool {
	if path.Dir(name) != path.Dir(home) {
		return false
	}
	old := parseGo(name, p.base[name])
	if slices.Contains(p.Lab.Files, name) {
		return f.shared(old) > 0
	}
	return 2*f.shared(old) > len(old.declares)
}

// wasRemoved reports whether the student sent the whole of a file's folder, and it was not there.
// That matters when they have solved an earlier lab in files other than ours.
func (p *placement) wasRemoved(name string) bool {
	if _, sent := p.placed[name]; sent {
		return false
	}
	witnesses := 0
	for other := range p.base {
		if path.Dir(other) != path.Dir(name) || belongsToALab(other) {
			continue
		}
		f, sent := p.placed[other]
		if !sent || path.Base(path.Dir(f.name)) != path.Base(path.Dir(name)) {
			return false
		}
		witnesses++
	}
	return witnesses > 1
}

func belongsToALab(name string) bool {
	return slices.ContainsFunc(labs.All, func(lab labs.Lab) bool { return slices.Contains(lab.Files, name) })
}
