package handout

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"tidemark/internal/course/tree"
	"tidemark/labs"
)

// ManifestFile is at the top of every handout, and of every archive that `make handin` writes.
const ManifestFile = "handout.json"

const (
	manifestFormat  = "tidemark-handout"
	manifestVersion = 1
)

// A Manifest says what was handed out. A student can edit it, so the class grader does not trust it for a score.
type Manifest struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	Edition int    `json:"edition"`
	Plan
	Prerequisites map[string][]string `json:"needs,omitempty"`     // for people to read: see Plan.Needs
	HandedIn      string              `json:"handed_in,omitempty"` // in an archive, the lab that it was made for
	Files         map[string]string   `json:"files"`               // each file's tree.Sum, as it was handed out
}

// ErrNotAHandout means that a tree has no manifest.
var ErrNotAHandout = errors.New("it is not a handout: it has no " + ManifestFile)

// An EditionError means that a handout belongs to another edition of the labs.
type EditionError struct{ Edition int }

func (e *EditionError) Error() string {
	return fmt.Sprintf("it is from edition %d of the labs, and this is edition %d", e.Edition, labs.Edition)
}

func newManifest(plan Plan, files tree.Files) Manifest {
	m := Manifest{
		Format:        manifestFormat,
		Version:       manifestVersion,
		Edition:       labs.Edition,
		Plan:          plan,
		Prerequisites: map[string][]string{},
		Files:         map[string]string{},
	}
	for _, lab := range plan.Set() {
		if needs := plan.Needs(lab); len(needs) > 0 {
			m.Prerequisites[lab.Name] = needs
		}
	}
	for name, contents := range files {
		m.Files[name] = tree.Sum(contents)
	}
	return m
}

// ReadManifest returns the manifest of the handout in the folder dir.
func ReadManifest(dir string) (Manifest, error) {
	text, err := os.ReadFile(filepath.Join(dir, ManifestFile))
	if errors.Is(err, fs.ErrNotExist) {
		return Manifest{}, ErrNotAHandout
	}
	if err != nil {
		return Manifest{}, err
	}
	return ParseManifest(text)
}

// ParseManifest decodes a manifest, and refuses one from another edition of the labs.
func ParseManifest(text []byte) (Manifest, error) {
	var m Manifest
	if err := json.Unmarshal(tree.Text(text), &m); err != nil {
		return Manifest{}, fmt.Errorf("%s is damaged: %w", ManifestFile, err)
	}
	if m.Format != manifestFormat || m.Version != manifestVersion {
		return Manifest{}, fmt.Errorf("%s is not version %d of the format %s", ManifestFile, manifestVersion, manifestFormat)
	}
	if m.Edition != labs.Edition {
		return Manifest{}, &EditionError{Edition: m.Edition}
	}
	return m, nil
}

// Encode returns the contents of ManifestFile.
func (m Manifest) Encode() []byte {
	text, _ := json.MarshalIndent(m, "", "  ") // all of it can be encoded
	return append(text, '\n')
}

// Lists reports whether a file of that name was handed out.
func (m Manifest) Lists(name string) bool { return m.Files[name] != "" }

// Changes compares the handout in dir with its manifest.
// It returns the files that were edited or removed, and those that were added.
func (m Manifest) Changes(dir string) (changed, added []string, err error) {
	present, err := tree.Read(dir, func(name string) bool {
		if !m.Lists(name) && name != ManifestFile {
			added = append(added, name)
		}
		return m.Lists(name)
	})
	if err != nil {
		return nil, nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(m.Files)) {
		if !present.Has(name) || tree.Sum(present[name]) != m.Files[name] {
			changed = append(changed, name)
		}
	}
	return changed, added, nil
}
