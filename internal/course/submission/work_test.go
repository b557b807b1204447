package submission

import (
	"maps"
	"strings"
	"testing"
	"unicode/utf16"

	"tidemark/internal/course/handout"
	"tidemark/internal/course/tree"
	"tidemark/labs"
)

func inUTF16(text string) string {
	var encoded []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		encoded = append(encoded, byte(unit), byte(unit>>8))
	}
	return string(encoded)
}

func without(f tree.Files, name string) tree.Files {
	return f.Only(func(other string) bool { return other != name })
}

// differences returns how work differs from the handout. A file that has gone is "".
func differences(work tree.Files) files {
	found := files{}
	for name := range start.With(work) {
		if string(work[name]) != string(start[name]) {
			found[name] = string(work[name])
		}
	}
	return found
}

func TestWorkIsFound(t *testing.T) {
	cow := files{"mm/cow.go": theirs}
	worked := handedOut(cow)
	handIn := func(lab, text string) string {
		return zipped(t, handedOut(files{"mm/cow.go": text, handout.ManifestFile: manifest(labs.Edition, lab)}))
	}
	const importer = "package mm\nimport \"tidemark/mm/lru\"\nfunc share() {}\n"
	for name, test := range map[string]struct {
		sent tree.Files
		want files // nil means cow
		note string
	}{
		"a tree":                     {sent: worked},
		"a tree, nested":             {sent: worked.Under("os/week 8")},
		"a tree with no manifest":    {sent: without(worked, handout.ManifestFile)},
		"a zip":                      {sent: files{"Work.ZIP": zipped(t, worked.Under("lab"))}.tree()},
		"a tarball in a zip":         {sent: files{"a.zip": zipped(t, files{"w.tar-1.gz": tarred(t, worked.Under("."))}.tree())}.tree()},
		"a zip from Windows":         {sent: files{"a.zip": zipped(t, files{`lab\mm\cow.go`: theirs}.tree())}.tree()},
		"a zip from macOS":           {sent: files{"cow.go": theirs, "__MACOSX/._cow.go": "junk", "._cow.go": "junk"}.tree()},
		"a second upload":            {sent: files{"cow-1.go": theirs}.tree()},
		"a capital":                  {sent: files{"Cow.go": theirs}.tree()},
		"a second download":          {sent: files{"cow (2).go": theirs}.tree()},
		"Canvas's name":              {sent: files{"late_LATE_123_456_cow-1.go": theirs}.tree()},
		"Notepad's name":             {sent: files{"cow.go.txt": theirs}.tree()},
		"Windows's line ends":        {sent: files{"cow.go": "\ufeff" + strings.ReplaceAll(theirs, "\n", "\r\n")}.tree()},
		"UTF-16":                     {sent: files{"cow.go": inUTF16("\ufeff" + theirs)}.tree()},
		"UTF-16 with no mark":        {sent: files{"cow.go": inUTF16(theirs)}.tree()},
		"the same file twice":        {sent: files{"cow.go": theirs, "cow-1.go": theirs}.tree()},
		"beside the starter code":    {sent: files{"cow.go": starter, "cow-1.go": theirs}.tree()},
		"beside a handout":           {sent: handedOut(nil).Under("handout").With(files{"cow.go": theirs}.tree())},
		"on top of a handout":        {sent: handedOut(files{"cow.go": theirs})},
		"a tree beside a handout":    {sent: handedOut(nil).Under("a").With(worked.Under("b"))},
		"a tree and its own file":    {sent: worked.Under("a").With(files{"cow.go": theirs}.tree())},
		"a tree with an old archive": {sent: worked.With(files{"handin-cow.zip": handIn("cow", another)}.tree())},
		"an archive for each lab":    {sent: files{"a.zip": handIn("brk", another), "b.zip": handIn("cow", theirs)}.tree()},
		"edited tests":               {sent: worked.With(files{"mm/cow_test.go": "package mm", "mm/inspect_check.go": "package mm"}.tree())},

		"a loose checker": {sent: files{"cow.go": theirs, "inspect_check.go": "package mm"}.tree(), note: "no part of the work: inspect_check.go"},
		"a broken zip":    {sent: files{"cow.go": theirs, "x.zip": "PK"}.tree(), note: "x.zip cannot be read"},
		"an extra file": {
			sent: files{"cow.go": theirs, "my helper.go": helper}.tree(),
			want: files{"mm/cow.go": theirs, "mm/my-helper.go": helper},
		},
		"another name": {
			sent: files{"lab6_final.go": theirs}.tree(),
			want: files{"mm/cow.go": "", "mm/lab6_final.go": theirs},
		},
		"one name in two packages": {
			sent: files{"cow.go": theirs, "cow-1.go": "package frame\n"}.tree(),
			want: files{"mm/cow.go": theirs, "mm/frame/cow.go": "package frame\n"},
		},
		"a new package": {
			sent: files{"cow.go": importer, "list.go": "package lru\n"}.tree(),
			want: files{"mm/cow.go": importer, "mm/lru/list.go": "package lru\n"},
		},
		"no package clause": {sent: files{"cow.go": "func share("}.tree(), want: files{"mm/cow.go": "func share("}},
		"a file removed": {
			sent: without(worked, "mm/swapin.go"),
			want: files{"mm/cow.go": theirs, "mm/swapin.go": ""},
		},
		"the lab's file removed, and the lab said to be solved": {
			sent: without(handedOut(nil), "mm/cow.go"),
			want: files{"mm/cow.go": ""},
		},
		"untouched":    {sent: handedOut(nil), want: files{}, note: "as they were handed out"},
		"our solution": {sent: files{"cow.go": solution}.tree(), want: files{"mm/cow.go": solution}, note: "identical to our solution"},
	} {
		t.Run(name, func(t *testing.T) {
			work, err := readFolder(t, onDisk(t, test.sent))
			must(t, err)
			if test.want == nil {
				test.want = cow
			}
			if got := differences(work.Files); !maps.Equal(got, test.want) {
				t.Errorf("the work is %q; want %q", got, test.want)
			}
			notes := strings.Join(work.Notes, "; ")
			if !strings.Contains(notes, test.note) || test.note == "" && notes != "" {
				t.Errorf("the notes are %q; want %q", notes, test.note)
			}
		})
	}
}

func TestDoubtIsLeftToAPerson(t *testing.T) {
	worked := handedOut(files{"mm/cow.go": theirs})
	for name, test := range map[string]struct {
		sent   tree.Files
		reason string
	}{
		"two files":         {files{"cow.go": theirs, "cow-1.go": another}.tree(), "two versions of mm/cow.go: cow-1.go and cow.go"},
		"two names":         {files{"cow.go": theirs, "cow_old.go": another}.tree(), "two versions of one file"},
		"two trees":         {worked.Under("a").With(handedOut(files{"mm/cow.go": another}).Under("b")), "in a, and in b"},
		"a tree and a file": {worked.Under("a").With(files{"cow.go": another}.tree()), "one in a, and one loose"},
		"another edition":   {handedOut(files{handout.ManifestFile: manifest(labs.Edition+1, "")}), "edition"},
		"a bad manifest":    {handedOut(files{handout.ManifestFile: "{"}), "handout.json is damaged"},
		"a marked hole":     {files{"cow.go": theirs + "\t// lab" + ":end\n"}.tree(), "first release"},
		"an old tree":       {files{"mm/allocator.go": helper, "user/libc/brk.go": "package libc"}.tree(), "first release"},
		"another program":   {files{"main.go": "package main"}.tree(), "no part of the work: main.go"},
		"a rar":             {files{"work.rar": "Rar!"}.tree(), "work.rar cannot be read: it is not a zip"},
		"half a zip":        {files{"work.zip": zipped(t, worked)[:200]}.tree(), "work.zip cannot be read"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := readFolder(t, onDisk(t, test.sent))
			if err == nil || !strings.Contains(err.Error(), test.reason) {
				t.Errorf("got %v; want %q", err, test.reason)
			}
		})
	}
}

func TestNoCodeIsNoWork(t *testing.T) {
	work, err := readFolder(t, onDisk(t, files{"report.pdf": "%PDF", "cow_test.go": "package mm"}.tree()))
	if err != nil || work.Files != nil || len(work.Notes) != 1 {
		t.Errorf("got %q, %v; want no files, and a note", work, err)
	}
}

func TestAnswersAreFound(t *testing.T) {
	for want, sent := range map[string]tree.Files{
		"in the tree": handedOut(files{"answers/cow.md": "in the tree", "answers/brk.md": "another lab's"}),
		"loose":       files{"cow.go": theirs, "Cow-1.md": "loose"}.tree(),
		"":            handedOut(nil),
	} {
		work, err := readFolder(t, onDisk(t, sent))
		if err != nil || string(work.Answers) != want {
			t.Errorf("got %q, %v; want %q", work.Answers, err, want)
		}
	}
}
