package fs

import (
	"strings"

	"tidemark/abi"
)

// A ResolvedPath is the result of path traversal: a name in a directory, and the inode that has that name, if any. Linux calls
// it nameidata, and xv6 gets the same from nameiparent and dirlookup.
type ResolvedPath struct {
	Inode *Inode

	dir     *Inode
	name    string
	entry   *Dentry // of Inode
	wantDir bool    // the path ended in a slash
	isFinal bool    // a link in /proc has led directly to Inode, which is not followed even if it is a link
}

func (p ResolvedPath) isNamed() bool { return p.name != "" && p.name != "." && p.name != ".." }

// maxLinks is the most symbolic links that one path may go through.
const maxLinks = 40

// Resolve follows path from dir. The last name need not exist, and if it is a
// symbolic link it is followed only when follow is set.
func (dir *Inode) Resolve(path string, follow bool) (ResolvedPath, error) {
	linksLeft := maxLinks
	p, err := dir.resolve(path, &linksLeft)
	for err == nil && follow && p.isLink() {
		p, err = p.followLink(&linksLeft)
	}
	return p, err
}

// resolveToCreate is Resolve for open with O_CREAT. That refuses a name that ends in a slash, so such a link is not followed.
func (dir *Inode) resolveToCreate(path string, follow bool) (ResolvedPath, error) {
	linksLeft := maxLinks
	p, err := dir.resolve(path, &linksLeft)
	for err == nil && follow && p.isLink() && !p.wantDir {
		p, err = p.followLink(&linksLeft)
	}
	return p, err
}

func (p ResolvedPath) isLink() bool { return p.Inode != nil && p.Inode.Is(abi.S_IFLNK) && !p.isFinal }

// Find is Resolve for an inode that must exist.
func (dir *Inode) Find(path string, follow bool) (*Inode, error) {
	p, err := dir.Resolve(path, follow || strings.HasSuffix(path, "/"))
	if err == nil {
		err = p.checkExists()
	}
	if err != nil {
		return nil, err
	}
	return p.Inode, nil
}

// checkExists fails unless there is a file at p. If the path ended in a slash, the file must be a directory.
func (p ResolvedPath) checkExists() error {
	switch {
	case p.Inode == nil:
		return abi.ENOENT
	case p.wantDir && !p.Inode.Is(abi.S_IFDIR):
		return abi.ENOTDIR
	}
	return nil
}

// resolve follows every symbolic link in path, except one at its end.
func (dir *Inode) resolve(path string, linksLeft *int) (ResolvedPath, error) {
	if path == "" {
		return ResolvedPath{}, abi.ENOENT
	}
	if path[0] == '/' {
		dir = dir.fs.Root
	}
	for {
		name, rest, slash := strings.Cut(strings.TrimLeft(path, "/"), "/")
		path = strings.TrimLeft(rest, "/")
		p, err := dir.step(name)
		if path == "" {
			p.wantDir = slash
			return p, err
		}
		for err == nil && p.isLink() {
			p, err = p.followLink(linksLeft)
		}
		if err != nil {
			return ResolvedPath{}, err
		}
		dir = p.Inode
	}
}

// step looks one name up in dir, which may be nil.
func (dir *Inode) step(name string) (ResolvedPath, error) {
	switch {
	case dir == nil:
		return ResolvedPath{}, abi.ENOENT
	case !dir.Is(abi.S_IFDIR):
		return ResolvedPath{}, abi.ENOTDIR
	case len(name) > abi.NAME_MAX:
		return ResolvedPath{}, abi.ENAMETOOLONG
	}
	entry, err := dir.child(name)
	if entry == nil || err != nil {
		return ResolvedPath{dir: dir, name: name}, err
	}
	if n := entry.inode; n.refs == 0 && !n.Is(abi.S_IFDIR) { // so that /proc shows the name by which a program is run
		n.entry = entry
	}
	return ResolvedPath{Inode: entry.inode, dir: dir, name: name, entry: entry}, nil
}

// followLink returns what the symbolic link at p points to, which may be another link.
func (p ResolvedPath) followLink(linksLeft *int) (ResolvedPath, error) {
	*linksLeft--
	if *linksLeft < 0 {
		return ResolvedPath{}, abi.ELOOP
	}
	if special := p.Inode.special; special != nil {
		if _, target := special.Link(); target != nil {
			p.Inode = target
			p.entry = target.entry
			p.isFinal = true
			return p, nil
		}
	}
	text, err := p.Inode.Readlink()
	if err != nil {
		return ResolvedPath{}, err
	}
	next, err := p.dir.resolve(text, linksLeft)
	next.wantDir = next.wantDir || p.wantDir
	return next, err
}
