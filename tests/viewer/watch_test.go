//go:build slow

package viewer

import (
	"bufio"
	"io"
	"path/filepath"
	"strings"
	"testing"

	. "tidemark/tests/harness"
)

func testWatch(t *testing.T, b browser) {
	file := filepath.Join(t.TempDir(), "live.jsonl")
	cmd := Command(t, "run", "--watch", "--trace", file, "heap")
	keys, _ := cmd.StdinPipe()
	messages, _ := cmd.StderrPipe()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	defer keys.Close()
	line, _ := bufio.NewReader(messages).ReadString('\n')
	url, found := strings.CutPrefix(strings.TrimSpace(line), "tidemark: watch memory at ")
	if !found {
		t.Fatalf("got %q; want an address", line)
	}

	io.WriteString(keys, "sbrk 16K\n")
	b.visit(url)
	b.waitFor("legend", "4 reserved: 0 resident")
	b.shows("status", "Live")
	io.WriteString(keys, "write 2 7 # <b>one</b> frame\n")
	b.waitFor("legend", "4 reserved: 1 resident")
	b.shows("narration", "<b>one</b> frame")

	b.visit(url) // a browser that comes late
	b.waitFor("legend", "4 reserved: 1 resident")
	io.WriteString(keys, "quit\n")
	b.waitFor("status", "The machine has stopped")
	b.shows("sentence", "stopped with status 0")
	if err := cmd.Wait(); err != nil {
		t.Error(err)
	}
	Contains(t, Read(t, file), `"text":"sbrk 16K"`, `{"event":"end"`)
}
