package harness

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"tidemark/internal/launch/image"
	"tidemark/internal/testhost"
)

func once(t testing.TB, key string, build func(dir string) (string, error)) string {
	t.Helper()
	f, _ := built.LoadOrStore(key, sync.OnceValues(func() (string, error) {
		dir, err := os.MkdirTemp(scratch, "")
		if err != nil {
			return "", err
		}
		return build(dir)
	}))
	path, err := f.(func() (string, error))()
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// Compile builds testdata/NAME.c. The command starts with the compiler.
func Compile(t testing.TB, name string, command ...string) string {
	t.Helper()
	testhost.NeedsLinux(t)
	return once(t, name+fmt.Sprint(command), func(dir string) (string, error) {
		program := filepath.Join(dir, filepath.Base(name))
		if out, err := exec.Command(command[0], append(command[1:], "-o", program, "testdata/"+name+".c")...).CombinedOutput(); err != nil {
			return "", fmt.Errorf("%s: %v (`make test` installs what is missing)\n%s", command[0], err, out)
		}
		return program, nil
	})
}

func CProgram(t testing.TB, name string, more ...string) string {
	t.Helper()
	return Compile(t, name, append([]string{"gcc", "-O1", "-static", "-pthread", "-mno-red-zone", "-w"}, more...)...)
}

// GoProgram builds a package, named from the folder testdata/DIR.
func GoProgram(t testing.TB, dir, pkg string) string {
	t.Helper()
	return once(t, dir+pkg, func(out string) (string, error) {
		program := filepath.Join(out, filepath.Base(pkg))
		_, err := image.Go(context.Background(), filepath.Join("testdata", dir), nil, "build", "-trimpath", "-buildvcs=false", "-o", program, pkg)
		return program, err
	})
}
