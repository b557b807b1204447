package main

import (
	"embed"
	"io/fs"

	"tidemark/boot/image"
)

//go:embed images
var embedded embed.FS

// bundled returns the images that this binary carries, or nil if it builds them from source.
func bundled() fs.FS {
	images, _ := fs.Sub(embedded, "images") // the name is valid
	if _, err := fs.Stat(images, image.Kernel); err != nil {
		return nil
	}
	return images
}
