package libraries

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"tidemark/internal/testhost"
)

// build makes programs that need liba, which needs libb, and returns their directory.
func build(t testing.TB) string {
	testhost.NeedsLinux(t)
	dir, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.Command("sh", "-ec", `
		mkdir lib foreign damaged text etc etc/conf.d
		echo 'int main(void) { return 0; }' | gcc -c -fPIC -x c -o main.o -
		link() { gcc main.o -Llib -Wl,--no-as-needed,-rpath-link,lib "$@"; }
		link -shared -o lib/libb.so
		link -shared -o lib/liba.so -lb
		link -o plain -la
		link -o rpath -la -Wl,--disable-new-dtags,-rpath,'$ORIGIN/lib'
		link -o runpath -la -Wl,--enable-new-dtags,-rpath,'${ORIGIN}/lib'
		link -o lost -Wl,--dynamic-linker=/no/ld.so
		link -o static -static-pie
		ln -s ../rpath etc/linked
		head -c 2000 plain >cut
		head -c 2000 lib/liba.so >damaged/liba.so
		{ head -c 18 plain; printf '\267'; tail -c +20 plain; } >foreign/liba.so
		echo words >text/liba.so
		echo 'include conf.d/*.conf' >etc/ld.so.conf
		printf 'include ../ld.so.conf\n%s # ours\n' "$(pwd -P)/lib" >etc/conf.d/a.conf
		touch etc/ld.so.cache`)
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return dir
}

func TestNeeds(t *testing.T) {
	dir := build(t)
	t.Chdir(dir)
	moved := File{Host: dir + "/lib/libb.so", Guest: "/job/lib/libb.so"}
	inPlace := File{Host: moved.Host, Guest: moved.Host}
	for name, c := range map[string]struct {
		program, env, etc string
		copies            map[string]string
		want              File
		err               string
	}{
		"RPATH is passed down":   {program: "rpath", want: moved},
		"RUNPATH is not":         {program: "runpath", err: dir + "/lib/liba.so needs libb.so, but it is not on this computer"},
		"a link to a program":    {program: "etc/linked", want: moved},
		"a missing library":      {program: "plain", err: "it needs liba.so, but"},
		"a missing interpreter":  {program: "lost", err: "its interpreter is /no/ld.so, but"},
		"a missing preload":      {program: "rpath", env: "LD_PRELOAD=libm.so.6 libz.so.99", err: "LD_PRELOAD names libz.so.99, but"},
		"a preload":              {program: "rpath", env: "LD_PRELOAD=" + dir + "/$LIB/libb.so", want: inPlace},
		"an absolute path":       {program: "plain", env: "LD_LIBRARY_PATH=" + dir + "/lib", want: inPlace},
		"another CPU's is past":  {program: "plain", env: "LD_LIBRARY_PATH=foreign:lib", want: moved},
		"or else named":          {program: "plain", env: "LD_LIBRARY_PATH=foreign", err: "not for x86-64"},
		"a damaged library":      {program: "plain", env: "LD_LIBRARY_PATH=damaged:lib", err: "damaged/liba.so cannot be used: it is damaged"},
		"text is never shown":    {program: "plain", env: "LD_LIBRARY_PATH=text", err: "not an ELF file"},
		"a damaged program":      {program: "cut", err: "it is damaged"},
		"ld.so.conf":             {program: "plain", etc: dir + "/etc", want: inPlace},
		"and the cache it makes": {program: "plain", etc: dir + "/etc", want: File{Host: dir + "/etc/ld.so.cache", Guest: dir + "/etc/ld.so.cache"}},
		"what was added": {
			program: "plain",
			env:     "LD_LIBRARY_PATH=/job",
			copies:  map[string]string{"/job/liba.so": dir + "/lib/liba.so", "/job/libb.so": moved.Host},
			want:    File{Host: moved.Host, Guest: "/job/libb.so"},
		},
	} {
		f := NewFinder([]string{c.env}, c.copies)
		if c.etc != "" {
			f.etc = c.etc
		}
		files, err := f.Needs(File{Host: dir + "/" + c.program, Guest: "/job/program"})
		if c.err == "" && (err != nil || !slices.Contains(files, c.want)) {
			t.Errorf("%s: got %v, %v; want %v among them", name, files, err, c.want)
		}
		if c.err != "" && (err == nil || !strings.Contains(err.Error(), c.err)) {
			t.Errorf("%s: got the error %v; want %q", name, err, c.err)
		}
	}
	for _, name := range []string{"static", "main.o", "text/liba.so", "foreign/liba.so", "lib"} {
		if files, err := NewFinder(nil, nil).Needs(File{Host: name, Guest: "/job/x"}); files != nil || err != nil {
			t.Errorf("%s needs %v, %v; want nothing", name, files, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	program, err := os.ReadFile(build(f) + "/rpath")
	if err != nil {
		f.Fatal(err)
	}
	f.Add(program)
	f.Fuzz(func(t *testing.T, file []byte) {
		o, err := parse(bytes.NewReader(file), uint64(len(file)))
		if err != nil {
			return
		}
		for _, name := range append(o.needed, o.interpreter, o.soname, o.rpath, o.runpath) {
			if !bytes.Contains(file, []byte(name)) {
				t.Errorf("%q is not in the file", name)
			}
		}
	})
}
