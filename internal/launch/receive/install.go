package receive

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
)

// A move is one rename, which either happens whole or not at all.
type move struct{ from, to string }

// install moves a finished copy to its place. A directory that is there already
// keeps its other files. If anything is in the way, nothing is moved.
func install(root *os.Root, from, to string) error {
	moves, err := plan(root, from, to)
	if err != nil {
		return err
	}
	for _, m := range moves {
		if err := root.Rename(m.from, m.to); err != nil {
			return err
		}
	}
	return nil
}

// plan never follows a link of the host's. A rename replaces the link itself.
func plan(root *os.Root, from, to string) ([]move, error) {
	old, err := root.Lstat(to)
	if errors.Is(err, fs.ErrNotExist) {
		return []move{{from: from, to: to}}, nil
	}
	if err != nil {
		return nil, err
	}
	fresh, err := root.Lstat(from)
	if err != nil {
		return nil, err
	}

	if fresh.IsDir() && old.IsDir() {
		return planMerge(root, from, to)
	}
	replaceable := old.Mode().IsRegular() || old.Mode().Type() == fs.ModeSymlink
	if fresh.IsDir() || !replaceable {
		return nil, fmt.Errorf("%s is %s on the host, and %s in the guest", to, kindOf(old), kindOf(fresh))
	}
	return []move{{from: from, to: to}}, nil
}

func planMerge(root *os.Root, from, to string) ([]move, error) {
	directory, err := root.Open(from)
	if err != nil {
		return nil, err
	}
	names, err := directory.Readdirnames(0)
	directory.Close()
	if err != nil {
		return nil, err
	}
	var moves []move
	for _, name := range names {
		inside, err := plan(root, from+"/"+name, to+"/"+name)
		if err != nil {
			return nil, err
		}
		moves = append(moves, inside...)
	}
	return moves, nil
}

func kindOf(info fs.FileInfo) string {
	switch info.Mode().Type() {
	case 0:
		return "a file"
	case fs.ModeDir:
		return "a directory"
	case fs.ModeSymlink:
		return "a symbolic link"
	}
	return "a device, socket or FIFO"
}
