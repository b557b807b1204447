package submission

import (
	"archive/zip"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode"
)

// An entry is something in a folder or an archive, not yet read.
type entry struct {
	name string      // with slashes
	kind fs.FileMode // the bits that give its type: none for a regular file
	open func() (io.ReadCloser, error)
}

// listFolder returns all that is beneath dir, but for the folder skip. It follows no link below dir.
func listFolder(dir, skip string) ([]entry, error) {
	dir, err := filepath.EvalSymlinks(dir)
	if err != nil {
		return nil, err
	}
	skipped, _ := os.Stat(skip) // it need not exist
	var entries []entry
	err = filepath.WalkDir(dir, func(file string, d fs.DirEntry, err error) error {
		if file == dir {
			return err
		}
		name, _ := filepath.Rel(dir, file) // it is beneath dir
		if err != nil {
			failing := func() (io.ReadCloser, error) { return nil, err }
			entries = append(entries, entry{name: name, kind: unlistable, open: failing})
			return nil
		}
		info, _ := d.Info() // it may have gone, as opening it will show
		if d.IsDir() && (d.Name() == ".git" || os.SameFile(info, skipped)) {
			return fs.SkipDir
		}
		entries = append(entries, fileEntry(name, file, d.Type()))
		return nil
	})
	return entries, err
}

// unlistable is the kind of a folder that could not be read. Opening it gives the reason.
const unlistable = fs.ModeDir | fs.ModeIrregular

func fileEntry(name, file string, kind fs.FileMode) entry {
	return entry{name: tidy(name), kind: kind, open: func() (io.ReadCloser, error) { return os.Open(file) }}
}

func listZip(archive *zip.Reader) []entry {
	var entries []entry
	for _, member := range archive.File {
		entries = append(entries, entry{name: tidy(member.Name), kind: member.Mode().Type(), open: member.Open})
	}
	return entries
}

// tidy makes a name printable, with slashes even if Windows wrote it. It leaves any .. in place, for reader.add to refuse.
func tidy(name string) string {
	name = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return unicode.ReplacementChar
		}
		return r // which is that same character for a byte that is not UTF-8
	}, name)
	name = strings.ReplaceAll(name, `\`, "/")
	name = strings.ReplaceAll("/"+name+"/", "/./", "/")
	name = strings.TrimPrefix(name, "/")
	return strings.TrimRight(name, "/")
}

// isClutter reports whether something is a computer's doing, and not a person's.
func isClutter(name string) bool {
	for part := range strings.SplitSeq(name, "/") {
		hidden := strings.HasPrefix(part, ".") && part != ".."
		if hidden || part == "__MACOSX" || part == "Thumbs.db" || part == "desktop.ini" {
			return true
		}
	}
	return name == ""
}
