package submission

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"tidemark/internal/course/handout"
	"tidemark/internal/course/tree"
	"tidemark/labs"
)

// A Receipt says what went into an archive.
type Receipt struct {
	Changed    []string // work files that were edited, added or removed
	HasAnswers bool
	LeftOut    []string // other files that were edited, added or removed
}

// HandIn writes an archive of the handout at root: every work file, changed or not, so
// that the grader can rebuild exactly this tree around its own tests, and the answers to the lab.
func HandIn(root string, lab labs.Lab, archive string) (Receipt, error) {
	manifest, err := handout.ReadManifest(root)
	if err != nil {
		return Receipt{}, fmt.Errorf("%s: %w", root, err)
	}
	isTaken := func(name string) bool { return labs.IsWork(name) || name == AnswersFile(lab) }
	files, err := tree.Read(root, isTaken)
	if err != nil {
		return Receipt{}, err
	}
	changed, added, err := manifest.Changes(root)
	if err != nil {
		return Receipt{}, err
	}

	receipt := Receipt{HasAnswers: files.Has(AnswersFile(lab))}
	for _, name := range slices.Concat(changed, added) {
		if labs.IsWork(name) {
			receipt.Changed = append(receipt.Changed, name)
		} else if !isTaken(name) && !isExpected(name) {
			receipt.LeftOut = append(receipt.LeftOut, name)
		}
	}
	manifest.HandedIn = lab.Name
	files[handout.ManifestFile] = manifest.Encode()
	packed, err := files.Zip()
	if err != nil {
		return Receipt{}, err
	}
	return receipt, writeArchive(archive, packed)
}

// ArchiveName returns the usual name of the archive for a lab.
func ArchiveName(lab labs.Lab) string { return "handin-" + lab.Name + ".zip" }

// isExpected reports whether no student would be surprised to have a file left out.
func isExpected(name string) bool {
	isOldArchive, _ := filepath.Match("handin-*.zip", name) // the pattern is valid
	return isOldArchive || isClutter(name) || isSpare(name)
}

// writeArchive replaces an earlier archive, but nothing else.
func writeArchive(name string, packed []byte) error {
	if !strings.HasSuffix(name, ".zip") {
		return fmt.Errorf("the archive's name must end in .zip, and %s does not", name)
	}
	return tree.Write(name, packed, 0o644)
}

// Brief lists the first few names.
func Brief(names []string) string {
	const most = 5
	if len(names) <= most {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
}
