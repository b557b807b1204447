package image

import (
	"context"
	"os"
	"path/filepath"
	"strings"

	"tidemark/abi/wire"
	"tidemark/internal/launch/archive"
)

// BoxTools are the names of the tools in /bin/box.
var BoxTools = strings.Fields(`cat chmod clear cp echo env false free grep head kill ls mkdir mv nice nproc pmap poweroff ps rm sleep
	tail taskset time true uname vmstat wc`)

// buildSystem builds the programs under user/cmd, and the disk that holds them.
func buildSystem(ctx context.Context, root, out string) error {
	programs := filepath.Join(out, "programs")
	env := []string{"GOWORK=off"}
	_, err := Go(ctx, root, env, "build", "-trimpath", "-buildvcs=false", "-o", programs+"/", "./user/cmd/...")
	if err != nil {
		return err
	}
	disk, err := os.Create(filepath.Join(out, SystemDisk+".new"))
	if err != nil {
		return err
	}
	if err := writeSystem(archive.NewWriter(disk), root, programs); err != nil {
		disk.Close()
		return err
	}
	return disk.Close()
}

// writeSystem lays out the guest's files. programs is the directory of built programs.
func writeSystem(w *archive.Writer, root, programs string) error {
	for _, dir := range []string{"/bin", "/etc", "/usr", "/usr/bin", wire.WorkDir} {
		w.Dir(dir)
	}
	w.Symlink("/usr/bin/env", "/bin/box")
	w.Symlink("/etc/mtab", "/proc/self/mounts")

	// List the source, because the programs directory may still hold a program that has since been removed.
	sources, err := os.ReadDir(filepath.Join(root, "user", "cmd"))
	if err != nil {
		return err
	}
	for _, source := range sources {
		if !source.IsDir() {
			continue
		}
		name := source.Name()
		if err := w.Copy("/bin/"+name, filepath.Join(programs, name), os.ModeSticky); err != nil {
			return err
		}
	}
	for _, tool := range BoxTools {
		w.Symlink("/bin/"+tool, "box")
	}

	if err := w.File("/etc/passwd", 0o644, strings.NewReader("root:x:0:0::"+wire.WorkDir+":/bin/sh\n")); err != nil {
		return err
	}
	if err := w.File("/etc/group", 0o644, strings.NewReader("root:x:0:\n")); err != nil {
		return err
	}
	return w.Close()
}
