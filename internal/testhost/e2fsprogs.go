package testhost

import (
	"os/exec"
	"strings"
	"testing"
)

// E2fsprogs runs one of Linux's tools for ext3, such as mke2fs or debugfs, and returns its output. It fails the test if the tool does.
func E2fsprogs(t testing.TB, input string, tool string, args ...string) string {
	t.Helper()
	out, err := e2fsprogs(t, input, tool, args...)
	if err != nil {
		t.Fatalf("%s %q: %v\n%s", tool, args, err, out)
	}
	return out
}

func e2fsprogs(t testing.TB, input string, tool string, args ...string) (string, error) {
	t.Helper()
	NeedsLinux(t)
	if _, err := exec.LookPath(tool); err != nil {
		tool = "/sbin/" + tool // which is not on an ordinary user's PATH
	}
	cmd := exec.Command(tool, args...)
	cmd.Stdin = strings.NewReader(input)
	out, err := cmd.CombinedOutput()
	return string(out), err
}

// Fsck returns what e2fsck finds wrong with an image, or "". It does not change the image.
func Fsck(t testing.TB, image string) string {
	t.Helper()
	out, err := e2fsprogs(t, "", "e2fsck", "-fn", image)
	if err != nil || strings.Contains(out, "?") || strings.Contains(out, "journal") { // a question, or a journal that it has skipped
		return "e2fsck says:\n" + out
	}
	return ""
}
