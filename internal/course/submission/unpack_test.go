package submission

import (
	"archive/tar"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"tidemark/internal/course/tree"
)

func TestLimitsAndEscapes(t *testing.T) {
	secret := filepath.Join(onDisk(t, files{"cow.go": solution}.tree()), "cow.go")
	nested := files{"cow.go": theirs}.tree()
	for range maxDepth {
		nested = files{"in.zip": zipped(t, nested)}.tree()
	}
	many := make([]tar.Header, maxEntries)
	for i := range many {
		many[i].Name = fmt.Sprint(i)
	}
	var heavy []tar.Header
	for i := range maxKept/maxSource + 1 {
		heavy = append(heavy, tar.Header{Name: fmt.Sprint(i, ".go"), Size: maxSource})
	}

	for name, test := range map[string]struct{ archive, reason string }{
		"a path that climbs": {zipped(t, files{"../../cow.go": theirs}.tree()), "leads out"},
		"a path from /":      {tarred(t, files{"/mm/cow.go": theirs}.tree()), "leads out"},
		"a symbolic link":    {tarred(t, nil, tar.Header{Name: "cow.go", Typeflag: tar.TypeSymlink, Linkname: secret}), "it is a link"},
		"a hard link":        {tarred(t, nil, tar.Header{Name: "cow.go", Typeflag: tar.TypeLink, Linkname: secret}), "it is a link"},
		"deep nesting":       {zipped(t, nested), "inside 3 other archives"},
		"a huge source":      {tarred(t, nil, tar.Header{Name: "cow.go", Size: maxSource + 1}), "cow.go is over 1 MiB"},
		"much source":        {tarred(t, nil, heavy...), "more than 32 MiB of source"},
		"many files":         {tarred(t, nil, many...), "more than 20000 files"},
		"a bomb":             {tarred(t, nil, tar.Header{Name: "zeros", Size: maxUnpacked + maxSource}), "unpacks to more than 512 MiB"},
	} {
		t.Run(name, func(t *testing.T) {
			work, err := readFolder(t, onDisk(t, tree.Files{"work.zip": []byte(test.archive)}))
			if err == nil || !strings.Contains(err.Error(), test.reason) || work.Files != nil {
				t.Errorf("got %d files and %v; want none, and %q", len(work.Files), err, test.reason)
			}
		})
	}

	t.Run("links in a folder", func(t *testing.T) {
		dir := t.TempDir()
		must(t, os.Symlink(secret, filepath.Join(dir, "cow.go")))
		must(t, os.Symlink(filepath.Dir(secret), filepath.Join(dir, "mm")))
		work, err := readFolder(t, dir)
		if err == nil || work.Files != nil {
			t.Errorf("got %q, %v; want no link to be followed", work.Files, err)
		}
	})
}
