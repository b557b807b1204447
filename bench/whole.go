package main

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"

	"tidemark/internal/launch/image"
)

// wholePrograms returns the files that wholebench.c runs. Linux's launcher knows nothing
// of libraries, so Lua's are copied beside it, and both kernels start it through ld.so.
func wholePrograms(scratch string) []string {
	goTest := filepath.Join(scratch, "sort.test")
	must(image.Go(context.Background(), "", nil, "test", "-c", "-o", goTest, "sort"))

	const lua = "/usr/bin/lua5.4"
	files := []string{goTest}
	sources := []string{must(exec.LookPath("busybox")), lua}
	sources = append(sources, regexp.MustCompile(`/\S+`).FindAllString(run("ldd", lua).out, -1)...)
	for _, source := range sources {
		copied := filepath.Join(scratch, filepath.Base(source)) // so that none is a link
		check(os.WriteFile(copied, must(os.ReadFile(source)), 0o755))
		files = append(files, copied)
	}
	return files
}
