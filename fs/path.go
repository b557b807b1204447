package fs

import (
	"strings"

	"tidemark/abi"
)

// A Place is where a path leads: a name in a directory, and the node that is there, if any.
type Place struct {
	Node *Node

	dir     *Node
	name    string
	wantDir bool // the path ended in a slash
}

func (p Place) isNamed() bool { return p.name != "" && p.name != "." && p.name != ".." }

// maxLinks is the most symbolic links that one path may go through.
const maxLinks = 40

// Resolve follows path from dir. The last name need not exist, and if it is a
// symbolic link it is followed only when follow is set.
func (dir *Node) Resolve(path string, follow bool) (Place, error) {
	linksLeft := maxLinks
	return dir.resolve(path, follow, &linksLeft)
}

// Find is Resolve for a node that must exist.
func (dir *Node) Find(path string, follow bool) (*Node, error) {
	p, err := dir.Resolve(path, follow || strings.HasSuffix(path, "/"))
	if err == nil && p.Node == nil {
		err = abi.ENOENT
	}
	return p.Node, err
}

func (dir *Node) resolve(path string, follow bool, linksLeft *int) (Place, error) {
	if path == "" {
		return Place{}, abi.ENOENT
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
			return Place{}, err
		}
		if !isLast {
			dir = p.Node
			continue
		}
		p.wantDir = p.wantDir || slash
		if p.wantDir && p.Node != nil && !p.Node.Is(abi.S_IFDIR) {
			return Place{}, abi.ENOTDIR
		}
		return p, nil
	}
}

// step looks one name up in dir, which may be nil.
func (dir *Node) step(name string, follow bool, linksLeft *int) (Place, error) {
	switch {
	case dir == nil:
		return Place{}, abi.ENOENT
	case !dir.Is(abi.S_IFDIR):
		return Place{}, abi.ENOTDIR
	case len(name) > abi.NAME_MAX:
		return Place{}, abi.ENAMETOOLONG
	}
	if err := dir.readEntries(); err != nil {
		return Place{}, err
	}
	p := Place{Node: dir.child(name), dir: dir, name: name}
	if follow && p.Node != nil && p.Node.Is(abi.S_IFLNK) {
		return p.followLink(linksLeft)
	}
	return p, nil
}

func (p Place) followLink(linksLeft *int) (Place, error) {
	*linksLeft--
	if *linksLeft < 0 {
		return Place{}, abi.ELOOP
	}
	if special := p.Node.special; special != nil {
		if _, target := special.Link(); target != nil {
			p.Node = target
			return p, nil
		}
	}
	text, err := p.Node.Readlink()
	if err != nil {
		return Place{}, err
	}
	return p.dir.resolve(text, true, linksLeft)
}
