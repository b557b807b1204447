package submission

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"encoding/json"
	"testing"

	"tidemark/internal/course/handout"
	"tidemark/internal/course/tree"
	"tidemark/labs"
)

// These tests use a tiny tree of their own, so they hold whatever the labs are.
const (
	starter  = "package mm\nfunc share() { copyAll() }\nfunc unshare() {}\n"
	solution = "package mm\nfunc share() { ours() }\nfunc unshare() {}\n"
	theirs   = "package mm\nfunc share() { theirs() }\nfunc unshare() {}\n"
	another  = "package mm\nfunc share() { another() }\nfunc unshare() {}\n"
	helper   = "package mm\nfunc helper() {}\n"
)

// files is a tree.Files that is easier to write.
type files map[string]string

func (f files) tree() tree.Files {
	all := tree.Files{}
	for name, text := range f {
		all[name] = []byte(text)
	}
	return all
}

var start = files{
	"mm/cow.go":          starter,
	"mm/mm.go":           "package mm\ntype Memory struct{}\n",
	"mm/addressspace.go": "package mm\ntype Space struct{}\n",
	"mm/swapin.go":       "package mm\nfunc swapIn() {}\n",
	"mm/frame/cow.go":    "package frame\nfunc Hold() {}\n",
	"user/libc/brk.go":   "package libc\nfunc Brk() {}\n",
}.tree()

var assignment = Assignment{
	Lab:   labs.Lab{Name: "cow", Files: []string{"mm/cow.go"}},
	Start: start,
	Source: &handout.Source{Files: start.With(files{
		"mm/cow.go":                   solution,
		"mm/inspect_check.go":         "package mm\nfunc Check() {}\n",
		"labs/_starter/cow/mm/cow.go": starter,
	}.tree())},
}

// handedOut returns the tiny handout, with some files changed.
func handedOut(changes files) tree.Files {
	rest := files{
		handout.ManifestFile:          manifest(labs.Edition, ""),
		"cmd/tidemark/main.go":        "package main\n",
		"labs/cow.md":                 "the lab's page",
		"labs/_starter/cow/mm/cow.go": starter,
	}
	return start.With(rest.tree()).With(changes.tree())
}

func manifest(edition int, handedIn string) string {
	text, _ := json.Marshal(map[string]any{"format": "tidemark-handout", "version": 1, "edition": edition, "handed_in": handedIn})
	return string(text)
}

func zipped(t *testing.T, f tree.Files) string {
	t.Helper()
	packed, err := f.Zip()
	must(t, err)
	return string(packed)
}

// tarred returns a tar.gz of the files, followed by the other headers, whose contents are zeros.
func tarred(t *testing.T, f tree.Files, others ...tar.Header) string {
	t.Helper()
	var packed bytes.Buffer
	squeezed, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	w := tar.NewWriter(squeezed)
	for _, name := range f.Names() {
		must(t, w.WriteHeader(&tar.Header{Name: name, Size: int64(len(f[name]))}))
		_, err := w.Write(f[name])
		must(t, err)
	}
	zeros := make([]byte, 1<<20)
	for _, header := range others {
		must(t, w.WriteHeader(&header))
		for left := header.Size; left > 0; left -= int64(len(zeros)) {
			_, err := w.Write(zeros[:min(left, int64(len(zeros)))])
			must(t, err)
		}
	}
	must(t, w.Close())
	must(t, squeezed.Close())
	return packed.String()
}

func onDisk(t *testing.T, f tree.Files) string {
	t.Helper()
	dir := t.TempDir()
	must(t, f.Write(dir))
	return dir
}

func readFolder(t *testing.T, dir string) (Work, error) {
	t.Helper()
	s, err := OpenSingle(dir, "")
	must(t, err)
	return assignment.Read(s)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
