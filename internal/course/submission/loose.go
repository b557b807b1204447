package submission

import (
	"fmt"
	"path"
	"regexp"
	"strings"

	"tidemark/internal/course/tree"
	"tidemark/labs"
)

// A placement is loose files on their way into a tree.
type placement struct {
	Assignment
	base   tree.Files
	loose  []goFile
	placed map[string]goFile // by their names in the tree
}

// place returns base with the loose files put into it, and a note of each that has no place there.
func (a Assignment) place(loose, base tree.Files) (tree.Files, []string, error) {
	p := placement{Assignment: a, base: base, placed: map[string]goFile{}}
	for _, name := range loose.Names() {
		p.loose = append(p.loose, parseGo(name, loose[name]))
	}

	var homeless []string
	for _, f := range p.loose {
		home := p.home(f)
		if a.isFromFirstRelease(f, home) {
			return nil, nil, fmt.Errorf("%s: %w", f.name, errFirstRelease)
		}
		if !labs.IsWork(home) {
			homeless = append(homeless, f.name)
			continue
		}
		if err := p.put(home, f); err != nil {
			return nil, nil, err
		}
	}
	files, err := p.result()
	if len(homeless) == 0 {
		return files, nil, err
	}
	return files, []string{"not graded, as no part of the work: " + Brief(homeless)}, err
}

// home returns the name that a file should have in the tree, or "" if it has none.
func (p *placement) home(f goFile) string {
	name := plainName(f.name)
	if f.pkg == "" { // it is damaged, and the compiler will say how, if we can tell where it goes
		for _, ours := range p.Lab.Files {
			if path.Base(ours) == name {
				return ours
			}
		}
		return ""
	}
	dir := p.folderOf(f)
	if dir == "" {
		return ""
	}
	home := dir + "/" + name
	if exact := dir + "/" + path.Base(f.name); p.base.Has(exact) {
		return exact
	}
	if p.base.Has(home) || p.Source.Files.Has(home) {
		return home
	}
	// The student chose this name, and two of theirs may differ only in what looks like decoration.
	stem := sourceName.ReplaceAllString(path.Base(f.name), "")
	return dir + "/" + strings.TrimLeft(unsafeInName.ReplaceAllString(stem, "-"), "_-") + ".go"
}

var unsafeInName = regexp.MustCompile(`[^\w-]+`)

// folderOf finds the folder of a file's package: one that the tree has, or a new one that some loose file imports.
func (p *placement) folderOf(f goFile) string {
	var folders []string
	for _, name := range p.base.Names() {
		folders = append(folders, path.Dir(name))
	}
	for _, other := range p.loose {
		for _, imported := range other.imports {
			if folder, ours := strings.CutPrefix(imported, "tidemark/"); ours && path.Clean(folder) == folder {
				folders = append(folders, folder)
			}
		}
	}
	for _, folder := range folders {
		if path.Base(folder) == f.pkg {
			return folder
		}
	}
	return ""
}

// put gives a file its home. Of two that want the same one, a file as it was handed out gives way.
func (p *placement) put(home string, f goFile) error {
	earlier, taken := p.placed[home]
	if !taken || p.isUntouched(home, earlier) {
		p.placed[home] = f
		return nil
	}
	if p.isUntouched(home, f) || tree.Sum(f.text) == tree.Sum(earlier.text) {
		return nil
	}
	return fmt.Errorf("there are two versions of %s: %s and %s", home, earlier.name, f.name)
}

func (p *placement) isUntouched(home string, f goFile) bool {
	return p.base.Has(home) && tree.Sum(f.text) == tree.Sum(p.base[home])
}
