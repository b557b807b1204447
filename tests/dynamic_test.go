package tests

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"tidemark/kerneltest"
)

func prints(t *testing.T, want string, m machine, args ...string) {
	t.Helper()
	if r := kerneltest.Run(t, m, args...); r.Status != 0 || r.Stdout != want || r.Stderr != "" {
		t.Errorf("got %v\nwant just %q", r, want)
	}
}

func TestDynamicPrograms(t *testing.T) {
	t.Parallel()
	for name, command := range map[string][]string{"glibc": {"gcc"}, "glibc, not PIE": {"gcc", "-no-pie"}, "musl": {"musl-gcc"}} {
		parallel(t, name, func(t *testing.T) {
			prints(t, "cancelled\n", machine{Mem: 32, Swap: noSwap}, compile(t, "dynamic/cancel", append(command, "-pthread")...))
		})
	}
}

// buildApp returns a folder where bin/app needs lib/liba.so, which needs lib/more/libb.so, each by $ORIGIN.
func buildApp(t *testing.T, compiler string) string {
	cmd := exec.Command("sh", "-ec", `mkdir -p app/bin app/lib/more; cd app
		echo 'int b(void) { return 7; }' | $0 -x c - -shared -fPIC -o lib/more/libb.so
		echo 'int b(void); int a(void) { return 6 * b(); }' |
			$0 -x c - -shared -fPIC -o lib/liba.so -Llib/more -lb -Wl,-rpath,'$ORIGIN/more'
		printf '#include <stdio.h>\nint a(void); int main(void) { printf("%%d", a()); }' |
			$0 -x c - -o bin/app -Llib -la -Wl,-rpath,'$ORIGIN/../lib',-rpath-link,lib/more`, compiler)
	if r := onHost(t, cmd); r.Status != 0 {
		t.Fatal(r)
	}
	return cmd.Dir + "/app"
}

func TestLibrariesBesideAProgram(t *testing.T) {
	t.Parallel()
	app := buildApp(t, "gcc")
	program := app + "/bin/app"
	for name, c := range map[string]struct {
		machine machine
		args    []string
	}{
		"the program":      {args: []string{program}},
		"with musl":        {args: []string{buildApp(t, "musl-gcc") + "/bin/app"}},
		"added":            {machine: machine{Add: []string{program}}, args: []string{"sh", "-c", "./app"}},
		"in a folder":      {machine: machine{Add: []string{app}}, args: []string{"env", "app/bin/app"}},
		"shown":            {machine: machine{Host: []string{program}}, args: []string{"env", program}},
		"its folder shown": {machine: machine{Host: []string{filepath.Dir(program)}}, args: []string{"env", program}},
	} {
		parallel(t, name, func(t *testing.T) { prints(t, "42", c.machine, c.args...) })
	}
}

func TestAMissingLibraryIsNamed(t *testing.T) {
	t.Parallel()
	app := buildApp(t, "gcc")
	noErrors(t, os.Remove(app+"/lib/more/libb.so"))
	const cause = "lib/liba.so needs libb.so, but it is not on this computer"

	r := tidemark(t, "run", "--log", app+"/bin/app")
	contains(t, r.String(), "status 126", "cannot run /job/app: ", cause)
	if strings.Contains(r.Stderr, "Tidemark, built with") {
		t.Errorf("the machine was booted: %v", r)
	}
	contains(t, tidemark(t, "run", "--add", app, "env", "app/bin/app").String(), "status 127", "/job/app/bin/app will not run: ", cause)
	prints(t, "it may be data\n", machine{Add: []string{app}}, "echo", "it may be data")
}

func TestPreloadedAllocators(t *testing.T) {
	t.Parallel()
	for library, want := range map[string]string{"": "", "libjemalloc.so.2": "jemalloc\n", "libmimalloc.so.2": "mimalloc\n"} {
		parallel(t, library, func(t *testing.T) {
			prints(t, want, machine{Env: []string{"LD_PRELOAD=" + library}}, compile(t, "dynamic/allocator", "gcc", "-ldl"))
		})
	}
}

func TestLua(t *testing.T) {
	t.Parallel()
	prints(t, "1.414\tpiped\n", machine{}, "/usr/bin/lua5.4", "-e", `print(("%.3f"):format(math.sqrt(2)), io.popen("echo piped"):read())`)
}

func TestSQLiteOnAFile(t *testing.T) {
	t.Parallel()
	m := machine{Get: []string{"db"}, GetTo: t.TempDir()}
	prints(t, "wal\n", m, "/usr/bin/sqlite3", "db", "create table t(n); insert into t values (1); pragma journal_mode=wal; insert into t values (2)")
	r := onHost(t, exec.Command("/usr/bin/sqlite3", m.GetTo+"/db", "pragma integrity_check; select sum(n) from t"))
	if r.Stdout != "ok\n3\n" {
		t.Errorf("on the host, the database gives %v", r)
	}
}

// On Debian /bin is a link, and in the guest it is a folder.
func TestBash(t *testing.T) {
	t.Parallel()
	const text = `a=(x y); cat <(echo "${a[1]}") | wc -c; (exit 3) & wait $!; echo $?; cat <<<"$((6 * 7))"`
	prints(t, "2\n3\n42\n", machine{}, "/bin/bash", "-c", text)
	prints(t, "2\n3\n42\n", machine{Host: []string{"/bin/bash"}}, write(t, "script", "#!/bin/bash\n"+text))
}

func TestPython(t *testing.T) {
	t.Parallel()
	const python = "/usr/bin/python3"
	library := onHost(t, exec.Command(python, "-c", "import sysconfig; print(sysconfig.get_path('stdlib'), end='')")).Stdout
	m := machine{Host: []string{library}, Add: []string{"testdata/dynamic/everyday.py"}}
	prints(t, "42\nA b 3\n5 2\nTrue\n", m, python, "everyday.py")
}
