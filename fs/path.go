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

// Resolve follows path from dir. The last name need not exist, and if it is a
// symbolic link it is followed only when follow is set.
func (dir *Node) Resolve(path string, follow bool) (Place, error) {
	links := 40
	return dir.resolve(path, follow, &links)
}

// Find is Resolve for a node that must exist.
func (dir *Node) Find(path string, follow bool) (*Node, error) {
	p, err := dir.Resolve(path, follow || strings.HasSuffix(path, "/"))
	if err == nil && p.Node == nil {
		err = abi.ENOENT
	}
	return p.Node, err
}

func (dir *Node) resolve(path string, follow bool, links *int) (Place, error) {
	if path == "" {
		return Place{}, abi.ENOENT
	}
	if path[0] == '/' {
		dir = dir.fs.Root
	}
	for {
		name, rest, slash := strings.Cut(strings.TrimLeft(path, "/"), "/")
		path = strings.TrimLeft(rest, "/")
		switch {
		case dir == nil:
			return Place{}, abi.ENOENT
		case !dir.Is(abi.S_IFDIR):
			return Place{}, abi.ENOTDIR
		case len(name) > abi.NAME_MAX:
			return Place{}, abi.ENAMETOOLONG
		}
		p := Place{Node: dir.child(name), dir: dir, name: name}
		if p.Node != nil && p.Node.Is(abi.S_IFLNK) && (follow || path != "") {
			var err error
			p, err = p.followLink(links)
			if err != nil {
				return Place{}, err
			}
		}
		if path != "" {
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

func (p Place) followLink(links *int) (Place, error) {
	*links--
	if *links < 0 {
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
	return p.dir.resolve(text, true, links)
}

// OpenPath opens path from dir, creating a file with permissions perm if flags say so.
func (dir *Node) OpenPath(path string, flags int, perm uint32) (*File, error) {
	fs := dir.fs
	if flags&abi.O_PATH != 0 {
		flags &= abi.O_PATH | abi.O_DIRECTORY | abi.O_NOFOLLOW
	}
	create := flags&abi.O_CREAT != 0
	exclusive := create && flags&abi.O_EXCL != 0
	p, err := dir.Resolve(path, flags&abi.O_NOFOLLOW == 0 && !exclusive)
	writing := flags&abi.O_ACCMODE != abi.O_RDONLY
	switch n := p.Node; {
	case err != nil:
		return nil, err
	case fs.used.OpenFiles >= fs.limits.OpenFiles:
		return nil, abi.ENFILE
	case create && flags&abi.O_DIRECTORY != 0:
		return nil, abi.EINVAL
	case create && p.wantDir:
		return nil, abi.EISDIR
	case n == nil && create:
		n = fs.NewFile(perm)
		if err := p.Link(n); err != nil {
			return nil, err
		}
		return n.Open(flags)
	case n == nil:
		return nil, abi.ENOENT
	case exclusive:
		return nil, abi.EEXIST
	case flags&abi.O_DIRECTORY != 0 && !n.Is(abi.S_IFDIR):
		return nil, abi.ENOTDIR
	case flags&abi.O_TMPFILE == abi.O_TMPFILE && !writing:
		return nil, abi.EINVAL
	case flags&abi.O_TMPFILE == abi.O_TMPFILE:
		unnamed := fs.NewFile(perm).SetName("#unnamed")
		unnamed.parent = fs.Root
		return unnamed.Open(flags)
	case n.Is(abi.S_IFLNK) && flags&abi.O_PATH == 0:
		return nil, abi.ELOOP
	case n.Is(abi.S_IFDIR) && (writing || create):
		return nil, abi.EISDIR
	case n.Is(abi.S_IFREG) && flags&abi.O_TRUNC != 0:
		if err := n.Truncate(0); err != nil {
			return nil, err
		}
	}
	return p.Node.Open(flags)
}
