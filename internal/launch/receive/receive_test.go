package receive

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"tidemark/abi"
	"tidemark/abi/wire"
)

type message struct {
	kind wire.Kind
	body string
}

func got(f wire.File) message {
	return message{kind: wire.Got, body: string(wire.Manifest{Files: []wire.File{f}}.Encode())}
}

func directory(path string) message { return got(wire.File{Path: path, Mode: abi.S_IFDIR | 0o755}) }

func link(path, target string) message {
	return got(wire.File{Path: path, Mode: abi.S_IFLNK, Target: target})
}

// file announces three bytes, and asks for every special bit.
func file(path string) message {
	return got(wire.File{Path: path, Mode: abi.S_IFREG | 0o7755, Size: 3})
}

var (
	data = message{kind: wire.GotData, body: "new"}
	all  = message{kind: wire.GotAll}
)

// A tree has each file's text by its path. A directory's is "/", and a link's is an arrow and its target.
type tree map[string]string

// before is the host. Files come back into "here".
var before = tree{
	"outside": "/", "outside/victim": "old",
	"here": "/", "here/file": "old", "here/to-file": "-> ../outside/victim", "here/to-directory": "-> ../outside",
	"here/dir": "/", "here/dir/a": "old", "here/dir/mine": "old", "here/dir/out": "-> ../../outside",
}

func (want tree) plant(t *testing.T, top string) {
	for name, text := range want {
		path := filepath.Join(top, name)
		err := os.MkdirAll(filepath.Dir(path), 0o755)
		if target, isLink := strings.CutPrefix(text, "-> "); isLink {
			err = errors.Join(err, os.Symlink(target, path))
		} else if text != "/" {
			err = errors.Join(err, os.WriteFile(path, []byte(text), 0o644))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
}

func survey(t *testing.T, top string) tree {
	found := tree{}
	err := filepath.Walk(top, func(path string, info fs.FileInfo, err error) error {
		name, inside := strings.CutPrefix(path, top+"/")
		if err != nil || !inside {
			return err
		}
		if info.IsDir() {
			found[name] = "/"
			return nil
		}
		if info.Mode()&(fs.ModeSetuid|fs.ModeSetgid) != 0 {
			t.Errorf("%s has the mode %v", name, info.Mode())
		}
		if target, err := os.Readlink(path); err == nil {
			found[name] = "-> " + target
			return nil
		}
		text, err := os.ReadFile(path)
		found[name] = string(text)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return found
}

var cases = map[string]struct {
	get     string
	sent    []message
	changes tree
	err     string
}{
	"a file is replaced":            {get: "/tmp/file", sent: []message{file("."), data, all}, changes: tree{"here/file": "new"}},
	"a host's link is not followed": {get: "to-file", sent: []message{file("."), data, all}, changes: tree{"here/to-file": "new"}},
	"the working directory":         {get: ".", sent: []message{directory("."), all}, changes: tree{"here/job": "/"}},
	"directories merge": {
		get:     "dir/",
		sent:    []message{directory("."), file("./a"), data, directory("./b"), link("./b/l", "../a"), all},
		changes: tree{"here/dir/a": "new", "here/dir/b": "/", "here/dir/b/l": "-> ../a"},
	},
	"links that lead out": {
		get:     "d",
		sent:    []message{directory("."), link("./a", "/x"), link("./b", "../file"), link("./c", "."), link("./d", "c/.."), all},
		changes: tree{"here/d": "/", "here/d/c": "-> ."},
		err:     `3 in all: "a" to "/x"`,
	},

	"a directory over a link": {get: "to-directory", sent: []message{directory("."), file("./victim"), data, all}, err: "is a symbolic link on the host"},
	"and deeper down": {
		get:  "dir",
		sent: []message{directory("."), file("./a"), data, directory("./out"), file("./out/victim"), data, all},
		err:  "dir/out is a symbolic link on the host",
	},
	"a file over a directory": {get: "dir", sent: []message{file("."), data, all}, err: "dir is a directory on the host, and a file in the guest"},
	"the guest fails":         {get: "file", sent: []message{file("."), {kind: wire.GotAll, body: "I/O error"}}, err: "cannot get file: I/O error"},
	"the machine stops":       {get: "dir", sent: []message{directory("."), file("./a"), data}, err: "stopped before it was sent"},
	"a name comes twice":      {get: "d", sent: []message{directory("."), link("./a", "b"), file("./a"), data, all}, err: "exists"},

	"climbing out":        {get: "d", sent: []message{directory("."), file("./../../file"), data, all}, err: "is invalid"},
	"a directory of dots": {get: "d", sent: []message{directory("."), directory("./.."), all}, err: "is invalid"},
	"an absolute name":    {get: "d", sent: []message{directory("."), file("/file"), data, all}, err: "is invalid"},
	"through its link":    {get: "d", sent: []message{directory("."), link("./l", "."), file("./l/x"), data, all}, err: "is invalid"},
	"a link on top":       {get: "file", sent: []message{link(".", "dir"), all}, err: "is invalid"},
	"another name":        {get: "d", sent: []message{file("file"), data, all}, err: "is invalid"},
	"a device":            {get: "d", sent: []message{got(wire.File{Path: ".", Mode: abi.S_IFCHR}), all}, err: "is invalid"},
	"too few bytes":       {get: "file", sent: []message{file("."), all}, err: "is invalid"},
	"too many bytes":      {get: "file", sent: []message{file("."), data, data, all}, err: "is invalid"},
	"nothing at all":      {get: "file", sent: []message{all}, err: "is invalid"},
	"one path too many": {
		get:     "file",
		sent:    []message{file("."), data, all, directory(".")},
		changes: tree{"here/file": "new"},
		err:     "is invalid",
	},
}

func TestWhatAKernelCanDoToTheHost(t *testing.T) {
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			top := t.TempDir()
			before.plant(t, top)
			r, err := New(top+"/here", []string{c.get})
			for i := 0; err == nil && i < len(c.sent); i++ {
				err = r.Handle(c.sent[i].kind, []byte(c.sent[i].body))
			}
			err = errors.Join(err, r.Close())
			if (err == nil) != (c.err == "") || err != nil && !strings.Contains(err.Error(), c.err) {
				t.Errorf("got the error %v; want %q", err, c.err)
			}

			want := maps.Clone(before)
			maps.Copy(want, c.changes)
			if after := survey(t, top); !maps.Equal(after, want) {
				t.Errorf("the host has %v; want %v", after, want)
			}
		})
	}
}

func TestMistakesShowBeforeTheRun(t *testing.T) {
	here := t.TempDir()
	for want, c := range map[string]struct {
		directory string
		paths     []string
	}{
		"root has no name":          {directory: here, paths: []string{".."}},
		"it is not a path":          {directory: here, paths: []string{""}},
		"both /job/a/x and /tmp/x":  {directory: here, paths: []string{"a/x", "/job/a/x", "/tmp/x"}},
		"no such file or directory": {directory: here + "/missing", paths: []string{"x"}},
	} {
		if _, err := New(c.directory, c.paths); !errors.Is(err, ErrFailed) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v; want %q", c.paths, err, want)
		}
	}
}
