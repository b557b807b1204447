//go:build linux

package main

import (
	"fmt"
	"io"
	"regexp"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
	"mvdan.cc/sh/v3/expand"
	"mvdan.cc/sh/v3/syntax"
)

// isDocument reports whether r is <<, <<- or <<<.
func isDocument(r *syntax.Redirect) bool { return strings.HasPrefix(r.Op.String(), "<<") }

func (s *shell) openDocument(r *syntax.Redirect) (descriptor, error) {
	text, err := s.documentText(r)
	if err != nil {
		return closed, err
	}
	return readerOf([]byte(text))
}

func (s *shell) documentText(r *syntax.Redirect) (string, error) {
	if r.Op == syntax.WordHdoc {
		text, err := s.literal(r.Word)
		return text + "\n", err
	}
	body := r.Hdoc
	if body == nil {
		return "", nil
	}
	if r.Op == syntax.DashHdoc {
		body = withoutIndent(body)
	}
	if strings.ContainsAny(sourceOf(r.Word), `'"\`) { // a quoted delimiter turns expansion off
		return body.Lit(), nil
	}
	return expanded(s, func(c *expand.Config) (string, error) { return expand.Document(c, body) })
}

// withoutIndent removes the leading tabs of each source line, but keeps tabs that come from an expansion.
func withoutIndent(body *syntax.Word) *syntax.Word {
	indent := regexp.MustCompile("\n\t+")
	var parts []syntax.WordPart
	for i, part := range body.Parts {
		if plain, ok := part.(*syntax.Lit); ok {
			text := indent.ReplaceAllString(plain.Value, "\n")
			if i == 0 {
				text = strings.TrimLeft(text, "\t")
			}
			part = &syntax.Lit{Value: text}
		}
		parts = append(parts, part)
	}
	return &syntax.Word{Parts: parts}
}

// readerOf returns a descriptor from which data can be read, with no writer to wait for.
func readerOf(data []byte) (descriptor, error) {
	const pipeAlwaysHolds = 4096
	if len(data) > pipeAlwaysHolds {
		return fileOf(data)
	}
	reader, writer, err := newPipe()
	if err != nil {
		return closed, err
	}
	defer writer.close()
	if _, err := writer.Write(data); err != nil {
		reader.close()
		return closed, err
	}
	return reader, nil
}

// fileOf makes a file that has no name.
func fileOf(data []byte) (descriptor, error) {
	fd, err := unix.MemfdCreate("sh", unix.MFD_CLOEXEC)
	if err != nil {
		return closed, fmt.Errorf("cannot make a temporary file: %w", err)
	}
	file := descriptor(fd)
	_, err = file.Write(data)
	if err == nil {
		_, err = syscall.Seek(fd, 0, io.SeekStart)
	}
	if err != nil {
		file.close()
		return closed, fmt.Errorf("cannot write a temporary file: %w", err)
	}
	return file, nil
}
