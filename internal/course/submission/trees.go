package submission

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"tidemark/internal/course/handout"
	"tidemark/internal/course/tree"
	"tidemark/labs"
)

// A wholeTree is a folder of a submission that has every part of labs.studentDirs. Its work is graded exactly as it is.
type wholeTree struct {
	dir      string
	work     tree.Files
	manifest handout.Manifest
	unfit    error // why it cannot be marked with this edition's tests
}

func (t *wholeTree) String() string {
	if t.dir == "." {
		return "the top folder"
	}
	return t.dir
}

func (t *wholeTree) holds(name string) bool {
	return t.dir == "." || strings.HasPrefix(name, t.dir+"/")
}

// findTrees returns the whole trees among files, and the Go files that are no part of one.
// A file at the very top of a tree, where Tidemark has none, counts as loose.
func (a Assignment) findTrees(files tree.Files) (trees []*wholeTree, loose tree.Files) {
	files = files.Only(func(name string) bool { return !isSpare(name) })
	tried := map[string]bool{}
	for _, name := range files.Names() {
		dir := path.Dir(path.Dir(name))
		if path.Base(path.Dir(name)) != "mm" || tried[dir] {
			continue
		}
		tried[dir] = true
		if inside := files.Inside(dir); a.isWhole(inside) {
			trees = append(trees, newTree(dir, inside))
		}
	}

	loose = files.Only(func(name string) bool {
		if !sourceName.MatchString(name) || strings.HasSuffix(plainName(name), "_test.go") {
			return false
		}
		return !slices.ContainsFunc(trees, func(t *wholeTree) bool { return t.owns(name) })
	})
	return trees, loose
}

// isSpare reports whether a file is one of the copies that a tree keeps out of its build.
func isSpare(name string) bool {
	parts := strings.Split(name, "/")
	return slices.Contains(parts, path.Base(labs.StarterDir)) || slices.Contains(parts, handout.Aside)
}

// owns reports whether a file is in one of the tree's folders that Tidemark's own source has.
func (t *wholeTree) owns(name string) bool {
	return t.holds(name) && handout.InProject(strings.TrimPrefix(name, t.dir+"/"))
}

// isWhole reports whether files has work in each top folder in which the handout has.
func (a Assignment) isWhole(files tree.Files) bool {
	have := topFolders(files.Only(labs.IsWork))
	for folder := range topFolders(a.Start) {
		if !have[folder] {
			return false
		}
	}
	return true
}

func topFolders(files tree.Files) map[string]bool {
	folders := map[string]bool{}
	for name := range files {
		top, _, _ := strings.Cut(name, "/")
		folders[top] = true
	}
	return folders
}

func newTree(dir string, files tree.Files) *wholeTree {
	t := &wholeTree{dir: dir, work: files.Only(labs.IsWork)}
	if text, found := files[handout.ManifestFile]; found {
		t.manifest, t.unfit = handout.ParseManifest(text)
	} else if isFirstRelease(t.work) {
		t.unfit = errFirstRelease
	}
	return t
}

// chooseTree returns the tree with the student's work on the lab, or else an untouched one, or else nil.
func (a Assignment) chooseTree(trees []*wholeTree) (*wholeTree, error) {
	var started, untouched []*wholeTree
	for _, t := range trees {
		switch {
		case slices.ContainsFunc(trees, func(outer *wholeTree) bool { return a.supersedes(outer, t) }):
			continue
		case t.unfit != nil:
			return nil, fmt.Errorf("%s: %w", t, t.unfit)
		case a.Source.Started(a.Lab, t.work):
			started = append(started, t)
		default:
			untouched = append(untouched, t)
		}
	}

	// Beside an archive for this lab, one for another is a slip, and no rival.
	if slices.ContainsFunc(started, func(t *wholeTree) bool { return t.manifest.HandedIn == a.Lab.Name }) {
		started = slices.DeleteFunc(started, func(t *wholeTree) bool {
			return t.manifest.HandedIn != "" && t.manifest.HandedIn != a.Lab.Name
		})
	}
	for _, t := range started {
		if t.work.Sum() != started[0].work.Sum() {
			return nil, fmt.Errorf("there are two versions of the work: in %s, and in %s", started[0], t)
		}
	}
	if candidates := slices.Concat(started, untouched); len(candidates) > 0 {
		return candidates[0], nil
	}
	return nil, nil
}

// supersedes reports whether inner is only something that lies in the tree where the student works, such as an old archive.
func (a Assignment) supersedes(outer, inner *wholeTree) bool {
	return outer != inner && outer.holds(inner.dir) && a.Source.Started(a.Lab, outer.work)
}
