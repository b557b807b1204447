package image

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"tidemark/abi/wire"
	"tidemark/internal/archive"
)

// BoxTools are the names that /bin/box answers to.
var BoxTools = strings.Fields("cat chmod cp echo env false free grep head kill ls mkdir mv pmap poweroff ps rm sleep true wc")

// buildSystem puts each program under user/cmd in /bin.
func buildSystem(ctx context.Context, root, out string) error {
	programs := filepath.Join(out, "programs")
	if _, err := Go(ctx, root, []string{"GOWORK=off"}, "build", "-trimpath", "-buildvcs=false", "-o", programs+"/", "./user/cmd/..."); err != nil {
		return err
	}
	sources, err := os.ReadDir(filepath.Join(root, "user", "cmd"))
	if err != nil {
		return err
	}
	disk, err := os.Create(filepath.Join(out, SystemDisk+".new"))
	if err != nil {
		return err
	}
	w := archive.NewWriter(disk)
	for _, dir := range []string{"/bin", "/etc", "/usr", "/usr/bin", wire.WorkDir} {
		w.Dir(dir)
	}
	w.Symlink("/usr/bin/env", "/bin/box")
	for _, source := range sources {
		if source.IsDir() {
			err = errors.Join(err, w.Copy("/bin/"+source.Name(), filepath.Join(programs, source.Name()), 0))
		}
	}
	for _, tool := range BoxTools {
		w.Symlink("/bin/"+tool, "box")
	}
	return errors.Join(err,
		w.File("/etc/passwd", 0o644, strings.NewReader("root:x:0:0::"+wire.WorkDir+":/bin/sh\n")),
		w.File("/etc/group", 0o644, strings.NewReader("root:x:0:\n")),
		w.Close(), disk.Close())
}
