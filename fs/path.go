package fs

import (
	"strings"

	"tidemark/abi"
)

// A ResolvedPath is the result of path traversal: a name in a directory, and the inode that has that name, if any. Linux calls
// it a dentry, and xv6 gets the same from nameiparent and dirlookup.
type ResolvedPath struct {
	Inode *Inode

	dir     *Inode
	name    string
	wantDir bool // the path ended in a slash
}

func (p ResolvedPath) isNamed() bool { return p.name != "" && p.name != "." && p.name != ".." }

// maxLinks is the most symbolic links that one path may go through.
const maxLinks = 40

// Resolve follows path from dir. The last name need not exist, and if it is a
// symbolic link it is followed only when follow is set.
func (dir *Inode) Resolve(path string, follow bool) (ResolvedPath, error) {
	linksLeft := maxLinks
	return dir.resolve(path, follow, &linksLeft)
}

// Find is Resolve for an inode that must exist.
func (dir *Inode) Find(path string, follow bool) (*Inode, error) {
	p, err := dir.Resolve(path, follow || strings.HasSuffix(path, "/"))
	if err == nil && p.Inode == nil {
		err = abi.ENOENT
	}
	return p.Inode, err
}

func (dir *Inode) resolve(path string, follow bool, linksLeft *int) (ResolvedPath, error) {
	if path == "" {
		return ResolvedPath{}, abi.ENOENT
	}
	if path[0] == '/' {
		dir = dir.fs.Root
	}
	for {
		name, rest, slash := strings.Cut(strings.TrimLeft(path, "/"), "/")
		path = strings.TrimLeft(rest, "/")
		isLast := path == ""
		p, err := dir.step(name, follow || !isLast, linksLeft)
		if err != nil {
			return ResolvedPath{}, err
		}
		if !isLast {
			dir = p.Inode
			continue
		}
		p.wantDir = p.wantDir || slash
		if p.wantDir && p.Inode != nil && !p.Inode.Is(abi.S_IFDIR) {
			return ResolvedPath{}, abi.ENOTDIR
		}
		return p, nil
	}
}

// step looks one name up in dir, which may be nil.
func (dir *Inode) step(name string, follow bool, linksLeft *int) (ResolvedPath, error) {
	switch {
	case dir == nil:
		return ResolvedPath{}, abi.ENOENT
	case !dir.Is(abi.S_IFDIR):
		return ResolvedPath{}, abi.ENOTDIR
	case len(name) > abi.NAME_MAX:
		return ResolvedPath{}, abi.ENAMETOOLONG
	}
	if err := dir.readEntries(); err != nil {
		return ResolvedPath{}, err
	}
	p := ResolvedPath{Inode: dir.child(name), dir: dir, name: name}
	if follow && p.Inode != nil && p.Inode.Is(abi.S_IFLNK) {
		return p.followLink(linksLeft)
	}
	return p, nil
}

func (p ResolvedPath) followLink(linksLeft *int) (ResolvedPath, error) {
	*linksLeft--
	if *linksLeft < 0 {
		return ResolvedPath{}, abi.ELOOP
	}
	if special := p.Inode.special; special != nil {
		if _, target := special.Link(); target != nil {
			p.Inode = target
			return p, nil
		}
	}
	text, err := p.Inode.Readlink()
	if err != nil {
		return ResolvedPath{}, err
	}
	return p.dir.resolve(text, true, linksLeft)
}
