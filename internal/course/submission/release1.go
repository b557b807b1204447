package submission

import (
	"errors"
	"path"
	"regexp"
	"slices"

	"tidemark/internal/course/tree"
)

// The first release's handouts had no manifest to give their edition, so they are known by their looks.

var errFirstRelease = errors.New("it was made from the first release, whose labs were different")

// isFirstRelease reports whether a tree is from before there were manifests, when package mm had no folders in it.
func isFirstRelease(work tree.Files) bool {
	return work.Has("mm/allocator.go") && len(work.Inside("mm/frame")) == 0
}

// holeMarker is how that release marked the holes in a lab's files.
var holeMarker = regexp.MustCompile(`(?m)^\s*// lab:\w+`)

// movedSince are its labs' files that have since gone to packages of their own.
var movedSince = []string{"mm/allocator.go", "mm/pagetable.go", "mm/clock.go"}

// isFromFirstRelease reports whether a loose file, which would go to home, was written for that release.
func (a Assignment) isFromFirstRelease(f goFile, home string) bool {
	namedForThisLab := slices.ContainsFunc(a.Lab.Files, func(name string) bool { return path.Base(name) == path.Base(home) })
	hasMoved := slices.Contains(movedSince, home) && !a.Source.Files.Has(home)
	return holeMarker.Match(f.text) || namedForThisLab && hasMoved
}
