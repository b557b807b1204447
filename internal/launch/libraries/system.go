package libraries

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// A flavor is a C library, with its own loader and its own rules.
type flavor int

const (
	glibc flavor = iota
	musl
)

func flavorOf(o *object) flavor {
	if strings.HasPrefix(filepath.Base(o.interpreter), "ld-musl-") {
		return musl
	}
	// A library has no interpreter. glibc's own name has a version at its end.
	if slices.Contains(o.needed, "libc.so") || slices.Contains(o.needed, "libc.musl-x86_64.so.1") {
		return musl
	}
	return glibc
}

// isBuiltIn reports whether the loader itself provides the named library.
func (v flavor) isBuiltIn(name string) bool {
	stem, _, _ := strings.Cut(name, ".")
	return v == musl && slices.Contains([]string{"libc", "libpthread", "librt", "libm", "libdl", "libutil", "libxnet"}, stem)
}

// The directories that are built into the loaders. glibc's are Debian's, then Fedora's, then Arch's.
var (
	glibcDirectories = []string{"/lib/x86_64-linux-gnu", "/usr/lib/x86_64-linux-gnu", "/lib64", "/usr/lib64", "/lib", "/usr/lib"}
	muslDirectories  = []string{"/lib", "/usr/local/lib", "/usr/lib"}
)

// index returns the file that leads the loader to directories that are not built into it.
// glibc's is made by ldconfig, from the ld.so.conf that we read.
func (f *Finder) index(v flavor) (name string, exists bool) {
	name = filepath.Join(f.etc, "ld.so.cache")
	if v == musl {
		name = filepath.Join(f.etc, "ld-musl-x86_64.path")
	}
	_, err := os.Stat(name)
	return name, err == nil
}

// systemDirectories returns where the loader looks last.
func (f *Finder) systemDirectories(v flavor) []string {
	directories, known := f.directories[v]
	if !known {
		directories = f.readSystemDirectories(v)
		f.directories[v] = directories
	}
	return directories
}

func (f *Finder) readSystemDirectories(v flavor) []string {
	if v == glibc {
		return append(readConf(filepath.Join(f.etc, "ld.so.conf"), map[string]bool{}), glibcDirectories...)
	}
	name, _ := f.index(musl)
	text, err := os.ReadFile(name)
	if err != nil {
		return muslDirectories
	}
	return splitAny(string(text), ":\n")
}

// readConf returns the directories in an ld.so.conf. seen has the files that have been read, as two may include each other.
func readConf(name string, seen map[string]bool) []string {
	if seen[name] {
		return nil
	}
	seen[name] = true
	text, _ := os.ReadFile(name) // a computer need not have one

	var directories []string
	for line := range strings.Lines(string(text)) {
		line, _, _ = strings.Cut(line, "#")
		line = strings.TrimSpace(line)
		if filepath.IsAbs(line) {
			directories = append(directories, filepath.Clean(line))
		}
		if words := strings.Fields(line); len(words) > 0 && words[0] == "include" {
			for _, included := range matches(words[1:], filepath.Dir(name)) {
				directories = append(directories, readConf(included, seen)...)
			}
		}
	}
	return directories
}

// matches returns the files that match any of the patterns, which may start from dir.
func matches(patterns []string, dir string) []string {
	var names []string
	for _, pattern := range patterns {
		if !filepath.IsAbs(pattern) {
			pattern = filepath.Join(dir, pattern)
		}
		found, _ := filepath.Glob(pattern) // a bad pattern matches nothing
		names = append(names, found...)
	}
	return names
}
