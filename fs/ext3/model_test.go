package ext3_test

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"path"
	"slices"
	"strings"
	"testing"

	"tidemark/abi"
	. "tidemark/fs/ext3"
	"tidemark/internal/launch/diskimage"
	"tidemark/internal/launch/powercut"
	"tidemark/internal/testhost"
)

// A workload makes random changes to a volume, and the same changes to a model.
type workload struct {
	volume
	random      *rand.Rand
	model       map[string]*[]byte // by path, as in a tree. Hard links share a pointer
	open        []Ino              // the files that have lost a name, and have not been released
	onlyAppends bool               // overwriting data is not atomic, so the test of power cuts does not do it
}

func newWorkload(v volume, seed uint64) *workload {
	return &workload{volume: v, random: rand.New(rand.NewPCG(seed, 0)), model: map[string]*[]byte{}}
}

func (w *workload) tree() tree {
	all := tree{}
	for name, data := range w.model {
		all[name] = string(*data)
	}
	return all
}

func isDir(name string) bool { return strings.HasSuffix(name, "/") }

func (w *workload) isRegular(name string) bool {
	return !isDir(name) && !bytes.HasPrefix(*w.model[name], []byte("-> "))
}

// pick returns a random path for which ok is true, or "".
func (w *workload) pick(ok func(string) bool) string {
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(w.model)), func(name string) bool { return !ok(name) })
	if len(names) == 0 {
		return ""
	}
	return names[w.random.IntN(len(names))]
}

func (w *workload) newPath() string {
	dir := ""
	if w.random.IntN(3) > 0 {
		dir = w.pick(isDir)
	}
	return dir + fmt.Sprint(w.random.Uint64(), strings.Repeat("n", w.random.IntN(3)*w.random.IntN(110)))
}

// ino returns 0 if the disk has failed. The operation that uses the number then fails too.
func (w *workload) ino(name string) Ino {
	info, _ := w.find(name)
	return info.Ino
}

func (w *workload) split(name string) (Ino, string) {
	dir, base := path.Split(strings.TrimSuffix(name, "/"))
	return w.ino(dir), base
}

func (w *workload) size() int {
	return 1 + w.random.IntN([]int{100, 5000, 5000, 70_000, 400_000}[w.random.IntN(5)])
}

func (w *workload) add(suffix string, mode uint32, target string) error {
	name := w.newPath()
	dir, base := w.split(name)
	w.model[name+suffix] = new([]byte)
	if target != "" {
		*w.model[name] = []byte("-> " + target)
	}
	_, err := w.create(dir, base, mode, target)
	return err
}

func resize(data *[]byte, size int) {
	*data = append(*data, make([]byte, max(size-len(*data), 0))...)[:size]
}

func (w *workload) step() error {
	file := w.pick(w.isRegular)
	switch choice := w.random.IntN(16); {
	case file == "" || choice < 3:
		return w.add("", abi.S_IFREG, "")
	case choice < 4:
		return w.add("/", abi.S_IFDIR, "")
	case choice < 5:
		return w.add("", abi.S_IFLNK, strings.Repeat("t", []int{1, 59, 60, 900}[w.random.IntN(4)]))
	case choice < 9:
		data, offset := w.model[file], w.size()-1
		if w.onlyAppends {
			offset = len(*w.model[file]) + w.random.IntN(2)*offset
		}
		text := bytes.Repeat([]byte{'a' + byte(w.random.IntN(26))}, w.size())
		resize(data, max(len(*data), offset+len(text)))
		copy((*data)[offset:], text)
		return w.write(w.ino(file), int64(offset), text)
	case choice < 10:
		resize(w.model[file], w.size()-1)
		return w.Truncate(w.ino(file), int64(len(*w.model[file])))
	case choice < 11:
		name := w.newPath()
		w.model[name] = w.model[file]
		dir, base := w.split(name)
		return w.Link(dir, base, w.ino(file))
	case choice < 13:
		return w.remove(w.pick(func(string) bool { return true }))
	case choice < 15:
		return w.rename(w.pick(func(string) bool { return true }), file)
	}
	for ; len(w.open) > 0; w.open = w.open[1:] {
		if err := w.Release(w.open[0]); err != nil {
			return err
		}
	}
	return nil
}

func (w *workload) keepOpen(name string) {
	if n := w.ino(name); !slices.Contains(w.open, n) {
		w.open = append(w.open, n)
	}
}

func wantRefusal(err, want error) error {
	if err != want {
		return fmt.Errorf("got %v; want %v", err, want)
	}
	return nil
}

func (w *workload) remove(name string) error {
	dir, base := w.split(name)
	if isDir(name) && w.pick(func(other string) bool { return other != name && strings.HasPrefix(other, name) }) != "" {
		return wantRefusal(w.Unlink(dir, base), abi.ENOTEMPTY)
	}
	w.keepOpen(name)
	delete(w.model, name)
	return w.Unlink(dir, base)
}

func (w *workload) rename(from, existing string) error {
	to := w.newPath()
	if !isDir(from) && w.model[from] != w.model[existing] && w.random.IntN(2) == 0 {
		to = existing
		w.keepOpen(existing)
	}
	fromDir, fromName := w.split(from)
	toDir, toName := w.split(to)
	err := w.Rename(fromDir, fromName, toDir, toName)
	if isDir(from) {
		if strings.HasPrefix(to, from) {
			return wantRefusal(err, abi.EINVAL)
		}
		to += "/"
	}
	for name, data := range maps.Clone(w.model) {
		if rest, ok := strings.CutPrefix(name, from); ok && (isDir(from) || rest == "") {
			delete(w.model, name)
			w.model[to+rest] = data
		}
	}
	return err
}

func TestRandomOperationsMatchAModelAndPassFsck(t *testing.T) {
	for seed, how := range formats {
		t.Run(how, func(t *testing.T) {
			t.Parallel()
			d := format(t, how, 40)
			w := newWorkload(mount(t, d), uint64(seed))
			for range 3 {
				for range 250 {
					must(t, w.step())
				}
				w.wantTree(t, w.tree())
				must(t, w.Unmount())
				d.wantClean(t)
				w.volume, w.open = mount(t, d), nil
			}
			must(t, w.Unmount())
			name := w.pick(func(name string) bool { return w.isRegular(name) && len(*w.model[name]) > 20_000 })
			out := testhost.E2fsprogs(t, "", "debugfs", "-R", "cat "+name, d.save(t, imageName(t)))
			if !strings.HasSuffix(out, string(*w.model[name])) {
				t.Errorf("debugfs reads other contents from %s", name)
			}
		})
	}
}

// A history has the state of the model after each step since the last Sync, starting with the state at that Sync.
type history []tree

// runUntilCut runs a workload on a copy of start, until the power fails. It returns nil if the workload ends first.
func runUntilCut(start *memoryDisk, nth int, wrap func(*powercut.Disk) diskimage.Storage) (*memoryDisk, history) {
	d := start.clone()
	cut := powercut.New(d, nth, 1)
	states := history{{}}
	fs, err := Mount(diskimage.Device{Storage: wrap(cut), Bytes: d.size}, options())
	w := newWorkload(volume{fs}, 7)
	w.onlyAppends = true
	for i := 0; i < 70 && err == nil; i++ {
		err = w.step()
		states = append(states, w.tree())
		if err == nil && i%4 == 3 {
			if err = w.Sync(); err == nil {
				states = history{w.tree()}
			}
		}
	}
	if err == nil {
		err = w.Unmount()
	}
	if !cut.IsCut() {
		return nil, history{{"error": fmt.Sprint(err)}}
	}
	return d, states
}

// allows reports whether got is one of the states, or is part of the way through an append that leads to one.
func (h history) allows(got tree) bool {
	for i, want := range h {
		before := h[max(i-1, 0)]
		matches := len(got) == len(want)
		for name, text := range want {
			have, ok := got[name]
			matches = matches && ok && (have == text || len(have) >= len(before[name]) && strings.HasPrefix(text, have))
		}
		if matches {
			return true
		}
	}
	return false
}

// sweep tries every power cut, and returns the first problem. With byLinux, e2fsck replays the journal instead of Mount.
func sweep(t *testing.T, how string, byLinux bool, wrap func(*powercut.Disk) diskimage.Storage) string {
	start, name := format(t, how, 8), imageName(t)
	for nth := 1; ; nth++ {
		d, states := runUntilCut(start, nth, wrap)
		if d == nil {
			if states[0]["error"] != "<nil>" || nth < 80 {
				t.Fatalf("the workload ended after %d writes, with %v", nth, states)
			}
			return ""
		}
		if byLinux {
			testhost.E2fsprogs(t, "", "e2fsck", "-y", "-E", "journal_only", d.save(t, name))
			d = load(t, name)
		}
		fs, err := Mount(d.device(), options())
		if err != nil {
			return fmt.Sprintf("cut %d: %v", nth, err)
		}
		got, err := volume{fs}.readTree()
		if err != nil || !states.allows(got) {
			return fmt.Sprintf("cut %d: the files are in a state that they never had since the last Sync (%v)", nth, err)
		}
		if err := fs.Unmount(); err != nil {
			return fmt.Sprintf("cut %d: %v", nth, err)
		}
		if problems := testhost.Fsck(t, d.save(t, name)); problems != "" {
			return fmt.Sprintf("cut %d: %s", nth, problems)
		}
	}
}

func honestly(d *powercut.Disk) diskimage.Storage { return d }

func TestEveryPowerCutRecovers(t *testing.T) {
	for _, c := range []struct {
		how     string
		byLinux bool
	}{{"", false}, {"-t ext3", false}, {"", true}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			t.Parallel()
			if problem := sweep(t, c.how, c.byLinux, honestly); problem != "" {
				t.Error(problem)
			}
		})
	}
}

// unordered leaves out the flush that comes just before a commit block.
type unordered struct {
	*powercut.Disk
	owesFlush bool
}

func (d *unordered) Flush() error {
	d.owesFlush = true
	return nil
}

func (d *unordered) WriteAt(p []byte, offset int64) (int, error) {
	if isCommit := bytes.HasPrefix(p, []byte("\xc0\x3b\x39\x98\x00\x00\x00\x02")); d.owesFlush && !isCommit {
		d.Disk.Flush()
	}
	d.owesFlush = false
	return d.Disk.WriteAt(p, offset)
}

func TestPowerCutsCorruptAJournalWithoutOrdering(t *testing.T) {
	t.Parallel()
	problem := sweep(t, "", false, func(d *powercut.Disk) diskimage.Storage { return &unordered{Disk: d} })
	if problem == "" {
		t.Error("no power cut did any harm, so the sweep does not test the ordering")
	}
	t.Log(problem)
}
