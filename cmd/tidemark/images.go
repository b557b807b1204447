package main

import (
	"context"
	"embed"
	"io/fs"
	"os"

	"tidemark/internal/launch"
	"tidemark/internal/launch/image"
)

//go:embed images
var embedded embed.FS

// images returns what to boot from, and the source tree if there is one.
func images(ctx context.Context) (built fs.FS, source string, err error) {
	source, err = launch.Source(ctx)
	if carried := bundled(); carried != nil {
		return carried, source, nil // an installed command needs no source
	}
	if err != nil {
		return nil, "", err
	}
	dir, err := image.Build(ctx, source)
	if err != nil {
		return nil, "", err
	}
	return os.DirFS(dir), source, nil
}

// bundled returns the images embedded in this binary, or nil if it builds them from source.
func bundled() fs.FS {
	images, _ := fs.Sub(embedded, "images") // the name is valid
	if _, err := fs.Stat(images, image.Kernel); err != nil {
		return nil
	}
	return images
}
