package main

import (
	"fmt"
	"io"
	"os"
	"strings"
)

// holdsProgram catches `--trace ./prog`, where the trace's own name was forgotten.
func holdsProgram(name string) bool {
	info, err := os.Stat(name)
	if err != nil || !info.Mode().IsRegular() {
		return false
	}
	f, err := os.Open(name)
	if err != nil {
		return false
	}
	defer f.Close()

	const elfMagic = "\x7fELF"
	head, _ := io.ReadAll(io.LimitReader(f, int64(len(elfMagic)))) // an unreadable file is not a program
	return string(head) == elfMagic || strings.HasPrefix(string(head), "#!")
}

// A lazyFile is created at the first write, so that a run that never starts leaves an older trace as it was.
type lazyFile struct {
	name string
	file *os.File // closed by our exit
}

func (f *lazyFile) Write(p []byte) (int, error) {
	if f.file == nil {
		file, err := os.Create(f.name)
		if err != nil {
			return 0, fmt.Errorf("cannot write the trace: %w", err)
		}
		f.file = file
	}
	return f.file.Write(p)
}
