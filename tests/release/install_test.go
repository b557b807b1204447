//go:build slow

package release

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"tidemark/internal/course/tree"
	. "tidemark/tests/harness"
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
		r := OnHost(t, cmd)
		if r.Status != 0 {
			t.Fatalf("%s: %v", line, r)
		}
		return r.Stdout
	}
	Contains(t, shell(source, "make help; make install PREFIX='"+prefix+"'; make dist; for f in dist/*-linux-*.tar.gz; do tar -xzf $f -C ..; done"),
		"make install", "linux-arm64.tar.gz", "darwin-amd64.tar.gz", "darwin-arm64.tar.gz")
	os.RemoveAll(source)

	shell(top, `mkdir tools; ln -s "$(command -v qemu-system-x86_64)" tools`)
	for _, binary := range []string{prefix + "/bin/tidemark", top + "/tidemark-unversioned-linux-amd64/tidemark"} {
		dir := t.TempDir()
		Contains(t, shell(dir, "PATH='"+tools+"'; t='"+binary+`'; "$t" --version; "$t" doctor; "$t" run --trace t.jsonl `+CProgram(t, "guest/story")+`; "$t" view t.jsonl`),
			"tidemark unversioned", "ok    a machine", "note  go: not found", "t.html")
		Tidemark(t, "view", "-o", dir+"/ours.html", dir+"/t.jsonl")
		if Read(t, dir+"/t.html") != Read(t, dir+"/ours.html") {
			t.Error("its page differs from the one that tests/viewer checks")
		}
	}

	// The emulator runs only our binary. The QEMU that the binary starts is this computer's own.
	const arm64 = "$(command -v qemu-aarch64-static || echo qemu-aarch64) tidemark-unversioned-linux-arm64/tidemark"
	Contains(t, shell(top, arm64+" doctor; "+arm64+" run --mem 96 --swap 128 brkdemo"), "ok    a machine", "read back intact")
}
