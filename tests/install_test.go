//go:build slow

package tests

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"tidemark/internal/tree"
)

// TestRelease installs and packages from a copy of the tree, deletes the copy, and uses both binaries without Go.
func TestRelease(t *testing.T) {
	top := t.TempDir()
	source, prefix, tools := filepath.Join(top, "a checkout"), filepath.Join(top, "a prefix"), filepath.Join(top, "tools")
	if err := tree.Copy("..", source, nil); err != nil {
		t.Fatal(err)
	}
	shell := func(dir, line string) string {
		cmd := exec.CommandContext(t.Context(), "sh", "-ec", line)
		cmd.Dir = dir
		r := onHost(t, cmd)
		if r.Status != 0 {
			t.Fatalf("%s: %v", line, r)
		}
		return r.Stdout
	}
	contains(t, shell(source, "make help; make install PREFIX='"+prefix+"'; make dist; tar -xzf dist/*-linux-amd64.tar.gz -C .."),
		"make install", "linux-arm64.tar.gz", "darwin-amd64.tar.gz", "darwin-arm64.tar.gz")
	os.RemoveAll(source)

	shell(top, `mkdir tools; ln -s "$(command -v qemu-system-x86_64)" tools`)
	for _, binary := range []string{prefix + "/bin/tidemark", top + "/tidemark-unversioned-linux-amd64/tidemark"} {
		dir := t.TempDir()
		contains(t, shell(dir, "PATH='"+tools+"'; t='"+binary+`'; "$t" --version; "$t" doctor; "$t" run --trace t.jsonl `+cProgram(t, "guest/story")+`; "$t" view t.jsonl`),
			"tidemark unversioned", "ok    a machine", "note  go: not found", "t.html")
		openPage(t, dir+"/t.html").shows("sentence", "story (process 2)")
	}
}
