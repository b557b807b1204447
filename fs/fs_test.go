package fs

import (
	"strings"
	"testing"
	"time"

	"tidemark/abi"
	"tidemark/mm/mmtest"
)

func newFS(t *testing.T) *FS {
	return New(mmtest.New(t), func() time.Duration { return 0 }, Limits{Names: 20, OpenFiles: 8})
}

// FuzzPaths runs lines of the form "OP PATH PATH". Every name must stay reachable, and be freed by Clear.
func FuzzPaths(f *testing.F) {
	f.Add("d a x\nd a/b x\nm a a/b/c\nc a/b x\nr ../b x\nf ../f x\ns /l l\nf /l/ x\nl /f /a/g\nm /a/g /l\nu /f x")
	f.Fuzz(func(t *testing.T, script string) {
		fs := newFS(t)
		cwd := fs.Root
		for line := range strings.Lines(script) {
			words := append(strings.Fields(line), "", "", "")
			from, err := cwd.Resolve(words[1], false)
			to, toErr := cwd.Resolve(words[2], false)
			switch op := words[0]; {
			case err != nil || toErr != nil:
			case op == "d":
				from.Link(fs.NewInode(abi.S_IFDIR))
			case op == "f":
				if file, err := cwd.OpenPath(words[1], abi.O_CREAT|abi.O_RDWR, 0o600); err == nil {
					file.Write([]byte(line), file.Offset(), abi.RLIM_INFINITY)
					defer file.DecRef()
				}
			case op == "s":
				if link, err := fs.NewSymlink(words[2]); err == nil {
					from.Link(link)
				}
			case op == "m":
				Rename(from, to)
			case op == "u" || op == "r":
				from.Unlink(op == "r")
			case op == "l" && from.Inode != nil:
				to.HardLink(from.Inode)
			case op == "c" && from.Inode != nil && from.Inode.Is(abi.S_IFDIR):
				cwd = from.Inode
			}
		}
		if fs.Clear(); fs.used.Names != 0 {
			t.Errorf("%d names cannot be reached from the root", fs.used.Names)
		}
	})
}
