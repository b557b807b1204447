package hostdisk

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

// An entry is something on the host, as it was when we first saw it.
type entry struct {
	path   string // with no links on the way
	info   fs.FileInfo
	target string // of a symbolic link
}

func (e entry) isLink() bool { return e.info.Mode()&fs.ModeSymlink != 0 }

// A namespace is somewhere to look names up: an *os.Root, or the whole host.
type namespace interface {
	Lstat(name string) (fs.FileInfo, error)
	Readlink(name string) (string, error)
}

type wholeHost struct{}

func (wholeHost) Lstat(name string) (fs.FileInfo, error) { return os.Lstat(name) }
func (wholeHost) Readlink(name string) (string, error)   { return os.Readlink(name) }

// look returns the entry that has a name in one namespace, and the given path on the host.
func look(in namespace, name, path string) (entry, error) {
	info, err := in.Lstat(name)
	if err != nil {
		return entry{}, err
	}
	e := entry{path: path, info: info}
	if e.isLink() {
		e.target, err = in.Readlink(name)
	}
	return e, err
}

var errChanged = errors.New("it has changed since it was listed")

// open opens the same file that was seen. Its path alone may by now lead to one that is not shown.
func (e entry) open() (*os.File, error) {
	f, err := os.OpenFile(e.path, os.O_RDONLY|syscall.O_NOFOLLOW|syscall.O_NONBLOCK, 0) // a FIFO would block
	if err != nil {
		return nil, err
	}
	now, err := f.Stat()
	if err != nil || !os.SameFile(now, e.info) {
		f.Close()
		return nil, errChanged
	}
	return f, nil
}

// A route is everything that a path goes through. The guest needs all of it for the same path to work there.
type route struct {
	steps   []entry // directories and links, each after the directory that holds it
	detours []detour
	end     entry
}

// A detour is a link on a route that leads to a directory.
type detour struct {
	link string
	to   entry
	next string // the name that the route takes from there, or "" if it ends
}

// maxLinks is the most symbolic links that Linux follows in one path.
const maxLinks = 40

// routeTo follows an absolute path, and a link at its end.
func routeTo(path string) (route, error) {
	w := walker{linksLeft: maxLinks}
	end, err := w.walk("/", path, "")
	return route{steps: w.steps, detours: w.detours, end: end}, err
}

type walker struct {
	steps     []entry
	detours   []detour
	linksLeft int
}

// walk follows path from the real directory dir. after is the name that will be looked up where it ends, if any.
func (w *walker) walk(dir, path, after string) (entry, error) {
	if filepath.IsAbs(path) {
		dir = "/"
	}
	at, err := look(wholeHost{}, dir, dir)
	if err != nil {
		return at, err
	}
	names := strings.FieldsFunc(path, func(r rune) bool { return r == '/' })
	for i, name := range names {
		next := after
		if i+1 < len(names) {
			next = names[i+1]
		}
		at, err = w.step(at, name, next)
		if err != nil {
			return at, err
		}
	}
	return at, nil
}

func (w *walker) step(dir entry, name, next string) (entry, error) {
	if !dir.info.IsDir() {
		return dir, &fs.PathError{Op: "open", Path: dir.path, Err: syscall.ENOTDIR}
	}
	path := filepath.Join(dir.path, name)
	e, err := look(wholeHost{}, path, path)
	if err != nil {
		return e, err
	}
	w.steps = append(w.steps, e)
	if !e.isLink() {
		return e, nil
	}

	w.linksLeft--
	if w.linksLeft < 0 {
		return e, syscall.ELOOP
	}
	to, err := w.walk(dir.path, e.target, next)
	if err == nil && to.info.IsDir() {
		w.detours = append(w.detours, detour{link: path, to: to, next: next})
	}
	return to, err
}
