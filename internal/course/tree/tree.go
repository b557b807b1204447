// Package tree reads, writes and copies Tidemark's source tree.
package tree

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// List returns the names, with slashes, of the files at root, without what was built and without git's history.
// It follows no link.
func List(root string) ([]string, error) {
	var names []string
	err := fs.WalkDir(os.DirFS(root), ".", func(name string, d fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if d.IsDir() && leavesOut(name, filepath.Join(root, name)) {
			return fs.SkipDir
		}
		if d.Type().IsRegular() && name != ".git" { // in a worktree, .git is a file
			names = append(names, name)
		}
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("reading %s: %w", root, err)
	}
	return names, nil
}

// Copy copies the files that List finds into the folder out. If edit is not nil, it sees each
// file's name and contents, and returns the contents to write or nil to leave the file out.
func Copy(root, out string, edit func(name string, contents []byte) ([]byte, error)) error {
	files, err := Read(root, func(string) bool { return true })
	if err != nil {
		return err
	}
	if edit == nil {
		return files.Write(out)
	}
	edited := Files{}
	for _, name := range files.Names() {
		contents, err := edit(name, files[name])
		if err != nil {
			return err
		}
		if contents != nil {
			edited[name] = contents
		}
	}
	return edited.Write(out)
}

// leavesOut reports whether the folder dir, which has the given name in the tree, is no part of the source.
func leavesOut(name, dir string) bool {
	switch name {
	case ".":
		return false
	case ".git", "build", "dist":
		return true
	}
	return isCopy(dir)
}

// isCopy reports whether dir is itself a Tidemark tree, such as a handout or a student's submission.
func isCopy(dir string) bool {
	return exists(filepath.Join(dir, "go.mod")) && exists(filepath.Join(dir, "mm", "mm.go"))
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// Write writes a file, making the folders above it.
func Write(path string, contents []byte, perm fs.FileMode) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	return os.WriteFile(path, contents, perm)
}
