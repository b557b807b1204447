package libraries

import (
	"os"
	"path"
	"slices"
	"strings"

	"tidemark/abi/wire"
)

// hwcapsDirectory is where glibc looks first in each directory, for a library that was built for the guest's CPU.
// That CPU is x86-64-v2, so the loader skips the directories for later levels.
const hwcapsDirectory = "glibc-hwcaps/x86-64-v2"

// candidates returns the places where the loader will look for a name, in order.
func (l *load) candidates(name string, by *loaded) []File {
	if strings.Contains(name, "/") {
		return expand(name, by.origin)
	}
	var files []File
	for _, directory := range l.searchPath(by) {
		if l.flavor == glibc {
			files = append(files, directory.join(hwcapsDirectory).join(name))
		}
		files = append(files, directory.join(name))
	}
	return files
}

func (l *load) searchPath(by *loaded) []File {
	fromEnv := expandList(strings.ReplaceAll(l.finder.variable("LD_LIBRARY_PATH"), ";", ":"), l.program.origin)
	var system []File
	for _, directory := range l.finder.systemDirectories(l.flavor) {
		system = append(system, File{Host: directory, Guest: directory})
	}

	if l.flavor == musl {
		return slices.Concat(fromEnv, l.inherited(by), system)
	}
	if by.runpath != "" {
		return slices.Concat(fromEnv, expandList(by.runpath, by.origin), system)
	}
	return slices.Concat(l.inherited(by), fromEnv, system)
}

// inherited returns the directories that by names, and then those named by each file that led to it.
// RUNPATH overrides RPATH, and only musl passes it down.
func (l *load) inherited(by *loaded) []File {
	var directories []File
	for from := by; from != nil; from = from.neededBy {
		if from.runpath == "" {
			directories = append(directories, expandList(from.rpath, from.origin)...)
		} else if l.flavor == musl {
			directories = append(directories, expandList(from.runpath, from.origin)...)
		}
	}
	return directories
}

func expandList(list string, origin File) []File {
	if list == "" {
		return nil
	}
	var directories []File
	for directory := range strings.SplitSeq(list, ":") {
		directories = append(directories, expand(directory, origin)...)
	}
	return directories
}

// libNames are what $LIB may mean. Each distribution builds its own into the loader.
var libNames = []string{"lib/x86_64-linux-gnu", "lib64", "lib"}

// expand returns what a path may mean, given the loader's variables in it.
func expand(name string, origin File) []File {
	name = substitute(name, "PLATFORM", "x86_64")
	var files []File
	for _, lib := range libNames {
		withLib := substitute(name, "LIB", lib)
		file := File{Host: substitute(withLib, "ORIGIN", origin.Host), Guest: substitute(withLib, "ORIGIN", origin.Guest)}
		files = append(files, file.absolute())
		if withLib == name {
			break
		}
	}
	return files
}

func substitute(text, variable, value string) string {
	text = strings.ReplaceAll(text, "${"+variable+"}", value)
	return strings.ReplaceAll(text, "$"+variable, value)
}

// Paths are never cleaned here: after a symbolic link, ".." does not undo the name before it.

// absolute starts a relative path from each side's working directory.
func (f File) absolute() File {
	if path.IsAbs(f.Guest) {
		return f
	}
	here, _ := os.Getwd() // if it has been removed, nothing is found there
	return File{Host: here + "/" + f.Host, Guest: wire.WorkDir + "/" + f.Guest}
}

func (f File) join(name string) File {
	return File{Host: f.Host + "/" + name, Guest: f.Guest + "/" + name}
}

func (f File) directory() File {
	host, _ := path.Split(f.Host)
	guest, _ := path.Split(f.Guest)
	return File{Host: strings.TrimSuffix(host, "/"), Guest: strings.TrimSuffix(guest, "/")}
}
