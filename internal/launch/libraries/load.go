package libraries

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"
	"syscall"
)

// A load is one simulation of what the dynamic loader will do.
type load struct {
	finder  *Finder
	flavor  flavor
	program *loaded
	queue   []*loaded       // those whose needs are still to be found
	names   map[string]bool // the loader takes a name that it has seen to mean the same library

	files    []File
	problems []error
}

// A loaded is a file that the loader will have loaded.
type loaded struct {
	*object
	file     File
	origin   File    // what $ORIGIN means in it
	neededBy *loaded // nil for the program
}

var errMissing = errors.New("it is not on this computer, or not where the loader looks")

func newLoad(f *Finder, file File, o *object) *load {
	origin := file.directory()
	// A program's origin is where it really is. A library's is where it was found.
	if real, err := filepath.EvalSymlinks(file.Host); err == nil && o.interpreter != "" {
		origin.Host = filepath.Dir(real)
		if file.Guest == file.Host {
			origin.Guest = origin.Host
		}
	}
	program := &loaded{object: o, file: file, origin: origin}
	return &load{finder: f, flavor: flavorOf(o), program: program, queue: []*loaded{program}, names: map[string]bool{}}
}

func (l *load) run() {
	if l.program.interpreter != "" {
		l.require(l.program.interpreter, l.program, "its interpreter is "+l.program.interpreter)
		for _, name := range splitAny(l.finder.variable("LD_PRELOAD"), ": ") {
			l.require(name, l.program, "LD_PRELOAD names "+name)
		}
	}
	l.requireQueued()

	// glibc opens this by name, to unwind the stack in pthread_exit, pthread_cancel and backtrace.
	// Most programs never do those, so its absence is no problem.
	if l.names["libc.so.6"] {
		_ = l.add("libgcc_s.so.1", l.program)
	}
	if index, exists := l.finder.index(l.flavor); exists {
		l.files = append(l.files, File{Host: index, Guest: index})
	}
}

// requireQueued goes breadth first, as the loader does. That decides which of two libraries of one name wins.
func (l *load) requireQueued() {
	for len(l.queue) > 0 {
		next := l.queue[0]
		l.queue = l.queue[1:]
		who := next.file.Host
		if next == l.program {
			who = "it"
		}
		for _, name := range next.needed {
			l.require(name, next, who+" needs "+name)
		}
	}
}

// require is add for a library that the program cannot do without.
func (l *load) require(name string, by *loaded, why string) {
	if err := l.add(name, by); err != nil {
		l.problems = append(l.problems, fmt.Errorf("%s, but %w", why, err))
	}
}

func (l *load) add(name string, by *loaded) error {
	if l.names[name] || l.flavor.isBuiltIn(name) {
		return nil
	}
	l.names[name] = true
	file, o, err := l.find(name, by)
	if err != nil {
		return err
	}
	if o.soname != "" {
		l.names[o.soname] = true
	}
	l.files = append(l.files, file)
	l.queue = append(l.queue, &loaded{object: o, file: file, origin: file.directory(), neededBy: by})
	return nil
}

// find returns the first candidate that the loader would not skip.
func (l *load) find(name string, by *loaded) (File, *object, error) {
	whyNot := errMissing
	for _, file := range l.candidates(name, by) {
		file = l.finder.withCopy(file)
		o, err := l.finder.read(file.Host)
		switch {
		case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ENOTDIR):
			continue
		case errors.Is(err, errForeign), errors.Is(err, fs.ErrPermission):
			whyNot = unusable(file, err)
			continue
		case err != nil:
			return file, nil, unusable(file, err)
		case !o.shared:
			return file, nil, unusable(file, errors.New("it is not a shared library"))
		}
		return file, o, nil
	}
	return File{}, nil, whyNot
}

func unusable(file File, why error) error { return fmt.Errorf("%s cannot be used: %w", file.Host, why) }

func splitAny(list, separators string) []string {
	return strings.FieldsFunc(list, func(r rune) bool { return strings.ContainsRune(separators, r) })
}
