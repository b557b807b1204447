package compat

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"tidemark/internal/testhost"
	. "tidemark/tests/harness"
)

// release1 is a user's module, written against the first release. Its README says why it may never change.
const (
	release1    = "testdata/release1"
	release1Sum = "0a07f3d8526a566003101500fee4f9126c753d969f09e012db924b4fa03eb7a4"
)

func TestFirstReleaseStillWorks(t *testing.T) {
	t.Parallel()
	testhost.NeedsLinux(t)
	cmd := exec.CommandContext(t.Context(), "go", "test", "-count=1", ".")
	cmd.Dir = release1
	if r := OnHost(t, cmd); r.Status != 0 || !strings.HasPrefix(r.Stdout, "ok") {
		t.Errorf("code written for the first release no longer works. Mend the change, not %s.\n%v", release1, r)
	}
}

func TestFirstReleaseIsFrozen(t *testing.T) {
	t.Parallel()
	sum := sha256.New()
	err := filepath.WalkDir(release1, func(path string, d fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		followsDependencies := d.Name() == "go.mod" || d.Name() == "go.sum"
		if !d.IsDir() && !followsDependencies {
			fmt.Fprintf(sum, "%q %q\n", path, Read(t, path))
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprintf("%x", sum.Sum(nil)); got != release1Sum {
		t.Errorf("%s has changed (its sum is %s). Put it back: users cannot edit their programs to follow us", release1, got)
	}
}
