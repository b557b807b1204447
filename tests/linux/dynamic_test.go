package linux

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"tidemark/internal/testhost"
	. "tidemark/tests/harness"
)

func TestDynamicPrograms(t *testing.T) {
	t.Parallel()
	for name, command := range map[string][]string{"glibc": {"gcc"}, "glibc, not PIE": {"gcc", "-no-pie"}, "musl": {"musl-gcc"}} {
		Parallel(t, name, func(t *testing.T) {
			Prints(t, "cancelled\n", Machine{Mem: 32, Swap: NoSwap}, Compile(t, "dynamic/cancel", append(command, "-pthread")...))
		})
	}
}

// buildApp returns a directory in which bin/app needs lib/liba.so, which needs lib/more/libb.so. Each is found through $ORIGIN.
func buildApp(t *testing.T, compiler string) string {
	testhost.NeedsLinux(t)
	cmd := exec.Command("sh", "-ec", `mkdir -p app/bin app/lib/more; cd app
		echo 'int b(void) { return 7; }' | $0 -x c - -shared -fPIC -o lib/more/libb.so
		echo 'int b(void); int a(void) { return 6 * b(); }' |
			$0 -x c - -shared -fPIC -o lib/liba.so -Llib/more -lb -Wl,-rpath,'$ORIGIN/more'
		printf '#include <stdio.h>\nint a(void); int main(void) { printf("%%d", a()); }' |
			$0 -x c - -o bin/app -Llib -la -Wl,-rpath,'$ORIGIN/../lib',-rpath-link,lib/more`, compiler)
	if r := OnHost(t, cmd); r.Status != 0 {
		t.Fatal(r)
	}
	return cmd.Dir + "/app"
}

func TestLibrariesBesideAProgram(t *testing.T) {
	t.Parallel()
	app := buildApp(t, "gcc")
	program := app + "/bin/app"
	for name, c := range map[string]struct {
		machine Machine
		args    []string
	}{
		"the program":      {args: []string{program}},
		"with musl":        {args: []string{buildApp(t, "musl-gcc") + "/bin/app"}},
		"added":            {machine: Machine{Add: []string{program}}, args: []string{"sh", "-c", "./app"}},
		"in a folder":      {machine: Machine{Add: []string{app}}, args: []string{"env", "app/bin/app"}},
		"shown":            {machine: Machine{Host: []string{program}}, args: []string{"env", program}},
		"its folder shown": {machine: Machine{Host: []string{filepath.Dir(program)}}, args: []string{"env", program}},
	} {
		Parallel(t, name, func(t *testing.T) { Prints(t, "42", c.machine, c.args...) })
	}
}

// The CPU is x86-64-v2, so the loader must take the library for that level and not the one for v3.
func TestLibrariesForTheGuestsCPU(t *testing.T) {
	t.Parallel()
	app := buildApp(t, "gcc")
	build := exec.Command("sh", "-ec", `for v in 2 3; do mkdir -p glibc-hwcaps/x86-64-v$v
		echo "int b(void) { return $v; }" | gcc -x c - -shared -fPIC -o glibc-hwcaps/x86-64-v$v/libb.so; done`)
	build.Dir = app + "/lib/more"
	Contains(t, OnHost(t, build).String(), "status 0")
	Prints(t, "12", Machine{}, app+"/bin/app")
}

func TestAMissingLibraryIsNamed(t *testing.T) {
	t.Parallel()
	app := buildApp(t, "gcc")
	Must(t, os.Remove(app+"/lib/more/libb.so"))
	const cause = "lib/liba.so needs libb.so, but it is not on this computer"

	r := Tidemark(t, "run", "--log", app+"/bin/app")
	Contains(t, r.String(), "status 126", "cannot run /job/app: ", cause)
	if strings.Contains(r.Stderr, "Tidemark, built with") {
		t.Errorf("the machine was booted: %v", r)
	}
	Contains(t, Tidemark(t, "run", "--add", app, "env", "app/bin/app").String(), "status 127", "/job/app/bin/app will not run: ", cause)
	Prints(t, "it may be data\n", Machine{Add: []string{app}}, "echo", "it may be data")
}

func TestLua(t *testing.T) {
	t.Parallel()
	testhost.NeedsLinux(t)
	Prints(t, "1.414\tpiped\n", Machine{}, "/usr/bin/lua5.4", "-e", `print(("%.3f"):format(math.sqrt(2)), io.popen("echo piped"):read())`)
}

// On Debian /bin is a symbolic link, and in the guest it is a directory.
func TestBash(t *testing.T) {
	t.Parallel()
	testhost.NeedsLinux(t)
	const text = `a=(x y); cat <(echo "${a[1]}") | wc -c; (exit 3) & wait $!; echo $?; cat <<<"$((6 * 7))"`
	Prints(t, "2\n3\n42\n", Machine{}, "/bin/bash", "-c", text)
	Prints(t, "2\n3\n42\n", Machine{Host: []string{"/bin/bash"}}, Write(t, "script", "#!/bin/bash\n"+text))
}
