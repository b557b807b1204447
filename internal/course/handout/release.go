package handout

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"

	"tidemark/internal/course/tree"
	"tidemark/labs"
)

// Aside is the folder of a student's tree that keeps what a solution replaced. Go skips a name that starts with _.
const Aside = "_yours"

// ErrNotSet means that there is nothing to release.
var ErrNotSet = errors.New("it has that solution already")

// A release is one solution on its way into one tree.
type release struct {
	tree     *os.Root // so that no link of the student's leads us out of it
	manifest Manifest
	aside    string   // a folder that is new
	moved    []string // the files that are now there
}

// Release puts our solution to a lab into the student's tree at dir, with what was left out for that lab's sake.
// It returns where it has put the student's own versions. If it is cut short, it can be run again.
func (s *Source) Release(lab labs.Lab, dir string) (moved []string, err error) {
	if s.IsHandout {
		return nil, ErrNoSolutions
	}
	manifest, err := ReadManifest(dir)
	if err != nil {
		return nil, err
	}
	if !manifest.Sets(lab.Name) {
		return nil, ErrNotSet
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, err
	}
	defer root.Close()
	r := release{tree: root, manifest: manifest, aside: newFolder(root, Aside+"/"+lab.Name)}
	err = r.apply(s, lab)
	return r.moved, err
}

// newFolder returns name, with a number after it if that is needed to make it new.
func newFolder(root *os.Root, name string) string {
	candidate := name
	for n := 2; ; n++ {
		if _, err := root.Lstat(candidate); err != nil {
			return candidate
		}
		candidate = fmt.Sprintf("%s-%d", name, n)
	}
}

// apply makes the changes that turn the handout with the lab set into the one with it solved.
func (r *release) apply(s *Source, lab labs.Lab) error {
	plan := r.manifest.without(lab.Name)
	before, err := s.Handout(r.manifest.Plan)
	if err != nil {
		return err
	}
	after, err := s.Handout(plan)
	if err != nil {
		return err
	}
	updated := newManifest(plan, nil)
	maps.Copy(updated.Files, r.manifest.Files)

	names := slices.Concat(lab.Files, after.Names())
	for _, name := range names {
		ofLab := labs.Within(name, slices.Concat(lab.Files, lab.Omit))
		differs := before.Has(name) != after.Has(name) || !bytes.Equal(before[name], after[name])
		if name == ManifestFile || !differs && !slices.Contains(lab.Files, name) {
			continue
		}
		if !ofLab && r.isEdited(name) { // a page that would only regain a link
			continue
		}
		if err := r.replace(name, after); err != nil {
			return err
		}
		delete(updated.Files, name)
		if after.Has(name) {
			updated.Files[name] = tree.Sum(after[name])
		}
	}
	return r.tree.WriteFile(ManifestFile, updated.Encode(), 0o644)
}

// isEdited reports whether the tree has something of that name which is not as it was handed out.
func (r *release) isEdited(name string) bool {
	if _, err := r.tree.Lstat(name); errors.Is(err, fs.ErrNotExist) {
		return false
	}
	contents, err := r.tree.ReadFile(name)
	return err != nil || tree.Sum(contents) != r.manifest.Files[name]
}

// replace makes one file as it is in ours, which may be not to exist.
func (r *release) replace(name string, ours tree.Files) error {
	current, err := r.tree.ReadFile(name)
	if err == nil && ours.Has(name) && bytes.Equal(current, ours[name]) {
		return nil
	}
	if err := r.clear(name); err != nil {
		return err
	}
	if !ours.Has(name) {
		return nil
	}
	if err := r.tree.MkdirAll(path.Dir(name), 0o755); err != nil {
		return err
	}
	return r.tree.WriteFile(name, ours[name], tree.Mode(ours[name]))
}

// clear removes a file, or moves it aside if it holds anything of the student's.
func (r *release) clear(name string) error {
	if !r.isEdited(name) {
		return r.tree.RemoveAll(name)
	}
	kept := r.aside + "/" + name
	if err := r.tree.MkdirAll(path.Dir(kept), 0o755); err != nil {
		return err
	}
	if err := r.tree.Rename(name, kept); err != nil {
		return err
	}
	r.moved = append(r.moved, kept)
	return nil
}
