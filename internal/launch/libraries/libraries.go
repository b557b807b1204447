// Package libraries finds the files that a dynamically linked program needs
// before it can start. Unlike ldd it only reads the program, and runs nothing.
//
// It searches as the dynamic loader will in the guest, which ld.so(8) describes.
// A program can name any path as a library, so only real libraries are ever returned,
// apart from the loader's own list of where libraries are.
//
//	elf.go     what one file asks for
//	load.go    following that from file to file
//	search.go  where to look for one name
//	system.go  the host's own directories of libraries
package libraries

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
)

// A File is a file of the host's, and the path by which the guest will ask for it.
//
// Both are absolute. They differ for what is found relative to a program that has moved to the working directory.
type File struct{ Host, Guest string }

// A Finder finds libraries for one machine. It remembers what it has read, and is for one goroutine at a time.
type Finder struct {
	env    []string
	copies map[string]string
	etc    string // the directory of the loaders' settings

	objects     map[string]readResult // by path on the host
	directories map[flavor][]string
}

type readResult struct {
	object *object
	err    error
}

// NewFinder returns a Finder for a guest with the given environment. copies
// has the host's path of each file that was copied there, by its path in the guest.
func NewFinder(env []string, copies map[string]string) *Finder {
	return &Finder{env: env, copies: copies, etc: "/etc", objects: map[string]readResult{}, directories: map[flavor][]string{}}
}

// Needs returns what must be in the guest for a program or a library to load.
// That is nothing for any other file. With an error, it returns all that it did find.
//
// Only a program has errors, since a library may count on what its program has loaded.
func (f *Finder) Needs(file File) ([]File, error) {
	o, err := f.read(file.Host)
	if d, ok := errors.AsType[*damage](err); ok && d.isProgram {
		return nil, err
	}
	if err != nil { // it may be data. If it is run, the kernel says what is wrong with it
		return nil, nil
	}
	if o.interpreter == "" && len(o.needed) == 0 {
		return nil, nil
	}

	l := newLoad(f, file, o)
	l.run()
	if o.interpreter == "" {
		return l.files, nil
	}
	return l.files, errors.Join(l.problems...)
}

func (f *Finder) read(path string) (*object, error) {
	result, known := f.objects[path]
	if !known {
		result.object, result.err = readObject(path)
		f.objects[path] = result
	}
	return result.object, result.err
}

// variable returns the value of an environment variable. To the loader, the last one counts.
func (f *Finder) variable(name string) string {
	value := ""
	for _, v := range f.env {
		if rest, found := strings.CutPrefix(v, name+"="); found {
			value = rest
		}
	}
	return value
}

// withCopy returns file, unless something else has been copied to its place in the guest.
func (f *Finder) withCopy(file File) File {
	if source, copied := f.copies[filepath.Clean(file.Guest)]; copied {
		file.Host = source
	}
	return file
}

// guestCPULevel says that the guest's CPU is x86-64-v2.
const guestCPULevel = 2

// CheckCPU says why the program at path is not for the guest's CPU, or returns nil.
func CheckCPU(path string) error {
	o, err := readObject(path)
	if err == nil && o.cpuLevel > guestCPULevel {
		return fmt.Errorf("it needs x86-64-v%d, and the guest's CPU is x86-64-v%d", o.cpuLevel, guestCPULevel)
	}
	return err
}
