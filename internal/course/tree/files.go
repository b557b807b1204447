package tree

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Files is a tree in memory: the contents of each file, by its name from the top and with slashes.
type Files map[string][]byte

// Read returns those of the files that List finds for which keep is true.
func Read(root string, keep func(name string) bool) (Files, error) {
	names, err := List(root)
	if err != nil {
		return nil, err
	}
	files := Files{}
	for _, name := range names {
		if !keep(name) {
			continue
		}
		files[name], err = os.ReadFile(filepath.Join(root, name))
		if err != nil {
			return nil, err
		}
	}
	return files, nil
}

// Names returns the files' names, in order.
func (f Files) Names() []string { return slices.Sorted(maps.Keys(f)) }

// Has reports whether there is a file of that name.
func (f Files) Has(name string) bool {
	_, found := f[name]
	return found
}

// Only returns the files for which keep is true.
func (f Files) Only(keep func(name string) bool) Files {
	kept := Files{}
	for name, contents := range f {
		if keep(name) {
			kept[name] = contents
		}
	}
	return kept
}

// With returns these files and the others, which win where both have a name.
func (f Files) With(others Files) Files {
	both := Files{}
	maps.Copy(both, f)
	maps.Copy(both, others)
	return both
}

// Under returns the same files, moved into the folder dir.
func (f Files) Under(dir string) Files {
	moved := Files{}
	for name, contents := range f {
		moved[dir+"/"+name] = contents
	}
	return moved
}

// Inside returns the files that are in the folder dir, by their names from there. It undoes Under.
func (f Files) Inside(dir string) Files {
	if dir == "." {
		return f
	}
	inside := Files{}
	for name, contents := range f {
		if rest, found := strings.CutPrefix(name, dir+"/"); found {
			inside[rest] = contents
		}
	}
	return inside
}

// Sum returns a text that differs if any name does, or any file's [Sum].
func (f Files) Sum() string {
	var list []byte
	for _, name := range f.Names() {
		list = fmt.Appendf(list, "%q %s\n", name, Sum(f[name]))
	}
	return Sum(list)
}

// Sum returns a short hash of a file, which is the same however an editor has encoded it.
func Sum(contents []byte) string {
	sum := sha256.Sum256(Text(contents))
	return fmt.Sprintf("%x", sum[:10])
}

// Write writes the files beneath the folder dir.
func (f Files) Write(dir string) error {
	for name, contents := range f {
		if !filepath.IsLocal(name) {
			return fmt.Errorf("%q would be outside %s", name, dir)
		}
		if err := Write(filepath.Join(dir, name), contents, Mode(contents)); err != nil {
			return err
		}
	}
	return nil
}

// Mode returns the permissions for a file of the tree, in which only scripts can be run.
func Mode(contents []byte) fs.FileMode {
	if bytes.HasPrefix(contents, []byte("#!")) {
		return 0o755
	}
	return 0o644
}
