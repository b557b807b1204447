package launcher

import (
	"os/exec"
	"path/filepath"
	"testing"

	. "tidemark/tests/harness"
)

func TestGoTestExec(t *testing.T) {
	t.Parallel()
	root := filepath.Dir(Write(t, "go.mod", "module course\n\ngo 1.26\n"))
	Write(t, root+"/testdata/want", "6.1.0-tidemark")
	Write(t, root+"/half.go", "package course\nfunc Used() []byte { return make([]byte, 8<<20) }\nfunc Unused() int { return 1 }\n")
	Write(t, root+"/other/other.go", "package other\nfunc Unused() int { println(); return 1 }\n")
	Write(t, root+"/in_test.go", `package course
import ("bytes"; "fmt"; "os"; "syscall"; "testing")
var kept []byte
func TestInside(t *testing.T) {
	var u syscall.Utsname
	syscall.Uname(&u)
	want, err := os.ReadFile("testdata/want")
	if err != nil || !bytes.Contains(fmt.Appendf(nil, "%c", u.Release), []byte("t i d e")) { t.Fatal(u, err) }
	t.Logf("inside %s", want)
	kept = Used()
}`)
	goTest := func(args ...string) string {
		cmd := exec.CommandContext(t.Context(), "go", append([]string{"test", "-vet=off", "-exec", "'" + Script(t, "tidemark.sh") + "' run"}, args...)...)
		cmd.Dir = root
		cmd.Env = append(cmd.Environ(), "GOOS=linux", "GOARCH=amd64", "CGO_ENABLED=0")
		return OnHost(t, cmd).String()
	}
	Contains(t, goTest("-v", "./..."), "status 0", "inside 6.1.0-tidemark", "ok  \tcourse")
	Contains(t, goTest("-coverpkg", "./...", "./..."), "status 0", "coverage: 25.0% of statements in ./...")

	counts := t.TempDir()
	Contains(t, goTest("-cover", "-args", "-test.gocoverdir="+counts), "status 0", "coverage: 50.0% of statements")
	if got, _ := filepath.Glob(counts + "/cov*"); len(got) != 2 {
		t.Errorf("the directory for coverage has %v; want its meta-data and its counters", got)
	}

	Contains(t, goTest("-coverprofile", "c.out", "-memprofile", "mem.out", "-cpuprofile", root+"/cpu.out"), "status 0", "coverage: 50.0%")
	Contains(t, Read(t, root+"/c.out"), "course/half.go:2.", ",2.50 1 1", ",3.31 1 0")
	for name, want := range map[string]string{"mem.out": "course.Used", "cpu.out": "nanoseconds"} {
		Contains(t, OnHost(t, exec.Command("gzip", "-dcS.out", filepath.Join(root, name))).Stdout, want)
	}
}
