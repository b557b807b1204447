package main

import (
	"context"
	"embed"
	"io/fs"
	"os"

	"tidemark/internal/image"
	"tidemark/kerneltest"
)

//go:embed images
var embedded embed.FS

// images returns what to boot from, and the source tree if there is one.
func images(ctx context.Context) (_ fs.FS, source string, err error) {
	source, err = kerneltest.Source(ctx)
	if carried := bundled(); carried != nil {
		return carried, source, nil
	} else if err != nil {
		return nil, "", err
	}
	dir, err := image.Build(ctx, source)
	return os.DirFS(dir), source, err
}

// bundled returns the images that this binary carries, or nil if it builds them from source.
func bundled() fs.FS {
	images, _ := fs.Sub(embedded, "images") // the name is valid
	if _, err := fs.Stat(images, image.Kernel); err != nil {
		return nil
	}
	return images
}
