// Package tree copies Tidemark's source tree.
package tree

import (
	"io/fs"
	"os"
	"path/filepath"
)

// Copy copies the source at root into the folder out, without what was built
// and without git's history. If edit is not nil, it sees each file's name, with
// slashes, and contents, and returns the contents to write or nil to leave the file out.
func Copy(root, out string, edit func(name string, contents []byte) ([]byte, error)) error {
	out, err := filepath.Abs(out)
	if err != nil {
		return err
	}
	return fs.WalkDir(os.DirFS(root), ".", func(name string, d fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		source := filepath.Join(root, name)
		if d.IsDir() {
			if source == out || leavesOut(name, source) {
				return fs.SkipDir
			}
			return nil
		}
		if !d.Type().IsRegular() || name == ".git" { // in a worktree, .git is a file
			return nil
		}

		info, err := d.Info()
		if err != nil {
			return err
		}
		contents, err := os.ReadFile(source)
		if err != nil {
			return err
		}
		if edit != nil {
			contents, err = edit(name, contents)
			if err != nil {
				return err
			}
		}
		if contents == nil {
			return nil
		}
		return Write(filepath.Join(out, name), contents, info.Mode().Perm())
	})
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
	_, err := os.Stat(filepath.Join(dir, "mm", "mm.go"))
	return err == nil
}

// Write writes a file, making the folders above it.
func Write(path string, contents []byte, perm fs.FileMode) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	return os.WriteFile(path, contents, perm)
}
