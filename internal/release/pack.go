package main

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"os"
	"time"

	"tidemark/internal/course/tree"
)

// A member is one file of an archive.
type member struct {
	name   string
	source string // where it is now
	mode   int64
}

// pack writes a .tar.gz of one folder that holds the members.
func pack(archive, folder string, members []member) error {
	var packed bytes.Buffer
	zipped := gzip.NewWriter(&packed)
	w := tar.NewWriter(zipped)
	for _, m := range members {
		if err := m.write(w, folder); err != nil {
			return err
		}
	}
	if err := w.Close(); err != nil {
		return err
	}
	if err := zipped.Close(); err != nil {
		return err
	}
	return tree.Write(archive, packed.Bytes(), 0o644)
}

func (m member) write(w *tar.Writer, folder string) error {
	contents, err := os.ReadFile(m.source)
	if err != nil {
		return err
	}
	header := &tar.Header{Name: folder + "/" + m.name, Mode: m.mode, Size: int64(len(contents)), ModTime: time.Now()}
	if err := w.WriteHeader(header); err != nil {
		return err
	}
	_, err = w.Write(contents)
	return err
}
