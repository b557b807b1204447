// Package edition gives access to the earlier editions of the labs.
//
// Work that was done in an older handout does not compile with today's tree. It is graded by
// the last commit of its own edition instead, which this package unpacks from git's history.
package edition

import (
	"archive/tar"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"syscall"

	"tidemark/internal/course/tree"
)

// An Edition is an earlier edition of the labs.
type Edition struct {
	Number     int
	lastCommit string
	names      *regexp.Regexp // matches identifiers that its labs used, and that later editions lack
	fixes      []fix
}

// A fix is an edit that an old tree needs to run with newer tools. It must not affect any score.
type fix struct{ file, before, after string }

// earlier lists the editions that can still be graded. Add a row whenever labs.Edition goes up.
var earlier = []Edition{{
	Number:     2,
	lastCommit: "db52cf1095355913dc2fe6ef6150b9f331a25588",
	names:      regexp.MustCompile(`\b(Space|Entry|Early|Ledger|Mapping|Location|WasUsed|policy|Here|MostNice|LeastNice)\b`),
	fixes: []fix{{ // QEMU 11 refuses a queue that is larger than the device's maximum
		file:   "kernel/dev/virtqueue.go",
		before: "SetQueueSize(index, queueSize)",
		after:  "SetQueueSize(index, min(queueSize, device.MaxQueueSize(index)))",
	}},
}}

// Find returns the earlier edition with the given number, if it can still be graded.
func Find(number int) (Edition, bool) {
	for _, e := range earlier {
		if e.Number == number {
			return e, true
		}
	}
	return Edition{}, false
}

// Guess returns an earlier edition for which some Go files may have been written.
func Guess(files tree.Files) (Edition, bool) {
	for _, e := range earlier {
		for name, contents := range files {
			if filepath.Ext(name) == ".go" && e.names.Match(tree.Text(contents)) {
				return e, true
			}
		}
	}
	return Edition{}, false
}

// ErrNoHistory means that git could not supply an edition's last commit.
var ErrNoHistory = errors.New("run `git fetch --unshallow`, or use a full clone of Tidemark")

// Unpack returns the directory that holds e's tree, under root/build. The first call fills it from the history of root.
func (e Edition) Unpack(ctx context.Context, root string) (string, error) {
	dir := filepath.Join(root, "build", fmt.Sprint("edition-", e.Number))
	if _, err := os.Stat(dir); err == nil {
		return dir, nil
	}
	files, err := e.read(ctx, root)
	if err != nil {
		return "", err
	}
	for _, f := range e.fixes {
		files[f.file] = bytes.Replace(files[f.file], []byte(f.before), []byte(f.after), 1)
	}

	// Write under another name and rename, so that dir is never incomplete, even if several graders do this at once.
	if err := os.MkdirAll(filepath.Dir(dir), 0o755); err != nil {
		return "", err
	}
	partial, err := os.MkdirTemp(filepath.Dir(dir), "unpacking-")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(partial)
	if err := files.Write(partial); err != nil {
		return "", err
	}
	if err := os.Rename(partial, dir); err != nil && !errors.Is(err, os.ErrExist) {
		return "", err
	}
	return dir, nil
}

func (e Edition) read(ctx context.Context, root string) (tree.Files, error) {
	packed, err := exec.CommandContext(ctx, "git", "-C", root, "archive", "--format=tar", e.lastCommit).Output()
	if err != nil {
		return nil, fmt.Errorf("edition %d of the labs needs commit %.7s, which git cannot find here: %w", e.Number, e.lastCommit, ErrNoHistory)
	}
	files := tree.Files{}
	archive := tar.NewReader(bytes.NewReader(packed))
	for {
		header, err := archive.Next()
		if err == io.EOF {
			return files, nil
		}
		if err == nil && header.Typeflag == tar.TypeReg {
			files[header.Name], err = io.ReadAll(archive)
		}
		if err != nil {
			return nil, err
		}
	}
}

// Command returns the tidemark command of the tree in dir, which may belong to any edition.
func Command(ctx context.Context, dir string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, filepath.Join(dir, "scripts", "tidemark.sh"), args...)
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) } // so that it removes its temporary files
	return cmd
}
