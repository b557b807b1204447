package archive

import (
	"os"
	"path/filepath"
	"testing"

	"tidemark/abi"
)

func TestCopyKeepsTheStickyBit(t *testing.T) {
	for name, c := range map[string]struct {
		host, extra os.FileMode
		want        uint32
	}{
		"plain":           {host: 0o640, want: 0o640},
		"from the host":   {host: 0o755 | os.ModeSticky, want: 0o1755},
		"from the caller": {host: 0o644, extra: 0o111 | os.ModeSticky, want: 0o1755},
		"but not set-id":  {host: 0o755 | os.ModeSetuid, want: 0o755},
	} {
		disk, err := os.Create(filepath.Join(t.TempDir(), "disk"))
		if err != nil {
			t.Fatal(err)
		}
		defer disk.Close()
		source := filepath.Join(t.TempDir(), "source")
		if err := os.WriteFile(source, nil, 0o600); err != nil {
			t.Fatal(err)
		}
		if err := os.Chmod(source, c.host); err != nil {
			t.Fatal(err)
		}
		w := NewWriter(disk)
		if err := w.Copy("/file", source, c.extra); err != nil {
			t.Fatal(err)
		}
		if got := w.Files[0].Mode; got != abi.S_IFREG|c.want {
			t.Errorf("%s: the mode is %#o; want %#o", name, got, abi.S_IFREG|c.want)
		}
	}
}
