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

// Each of these is a user's module, written against one release. Its README says why it may never change.
var checksums = map[string]string{
	"testdata/release1": "0a07f3d8526a566003101500fee4f9126c753d969f09e012db924b4fa03eb7a4",
	"testdata/release2": "833ac81d92678d94ce9bee54ca78b28d10e47ad3dc34510f4e8ca45d9eb11b56",
}

func TestEachReleaseStillWorks(t *testing.T) {
	t.Parallel()
	testhost.NeedsLinux(t)
	for module := range checksums {
		Parallel(t, module, func(t *testing.T) {
			cmd := exec.CommandContext(t.Context(), "go", "test", "-count=1", ".")
			cmd.Dir = module
			if r := OnHost(t, cmd); r.Status != 0 || !strings.HasPrefix(r.Stdout, "ok") {
				t.Errorf("code written for an earlier release no longer works. Fix the change, not %s.\n%v", module, r)
			}
		})
	}
}

func TestEachReleaseIsFrozen(t *testing.T) {
	t.Parallel()
	for module, want := range checksums {
		sum := sha256.New()
		Must(t, filepath.WalkDir(module, func(path string, d fs.DirEntry, err error) error {
			if err != nil {
				return err
			}
			followsDependencies := d.Name() == "go.mod" || d.Name() == "go.sum"
			if !d.IsDir() && !followsDependencies {
				fmt.Fprintf(sum, "%q %q\n", path, Read(t, path))
			}
			return nil
		}))
		if got := fmt.Sprintf("%x", sum.Sum(nil)); got != want {
			t.Errorf("%s has changed (its sum is %s). Put it back: users cannot edit their programs to follow us", module, got)
		}
	}
}
