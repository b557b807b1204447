// Package testhost lets a test say what it needs of the computer that runs it.
package testhost

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"
)

// NeedsLinux skips a test that needs more than Go and QEMU, unless this computer is x86-64 Linux. Such a test
// uses the host's C compiler or programs, or compares Tidemark with the host's kernel. In CI it fails instead.
//
// On other computers scripts/test.sh names a file in $TIDEMARK_LEFT_OUT, and lists the tests that are added to it.
func NeedsLinux(t testing.TB) {
	t.Helper()
	list := os.Getenv("TIDEMARK_LEFT_OUT")
	if list == "" && runtime.GOOS == "linux" && runtime.GOARCH == "amd64" {
		return
	}
	const reason = "this test needs an x86-64 Linux host"
	if os.Getenv("CI") != "" {
		t.Fatal(reason + ", and CI may leave out nothing")
	}
	if list != "" {
		if err := appendLine(list, topLevelName(t)); err != nil {
			t.Fatal(err)
		}
	}
	t.Skip(reason)
}

func topLevelName(t testing.TB) string {
	name, _, isSubtest := strings.Cut(t.Name(), "/")
	if isSubtest {
		return name + " (some cases)"
	}
	return name
}

func appendLine(file, line string) error {
	f, err := os.OpenFile(file, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	defer f.Close()
	_, err = fmt.Fprintln(f, line)
	return err
}
