package ext3_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"tidemark/abi"
	. "tidemark/fs/ext3"
	"tidemark/fs/journal"
	"tidemark/internal/testhost"
)

func TestFormatPassesFsck(t *testing.T) {
	t.Parallel()
	for _, mib := range []int64{8, 128, 129, 140, 1024, 4000} {
		format(t, "", mib).wantClean(t)
	}
}

// debugfs writes transactions as Linux does, including revoke records and an escaped block.
func TestReplaysLinuxsJournal(t *testing.T) {
	t.Parallel()
	d := format(t, "-t ext3", 8)
	v := mount(t, d)
	n, err := v.create(Root, "f", abi.S_IFREG, "")
	must(t, errors.Join(err, v.write(n, 0, bytes.Repeat([]byte("o"), 4096)), v.Unmount()))
	name := d.save(t, imageName(t))
	listing := strings.Split(strings.TrimSpace(testhost.E2fsprogs(t, "", "debugfs", "-R", "blocks f", name)), "\n")
	blocks := strings.Fields(listing[len(listing)-1])

	contents := filepath.Join(t.TempDir(), "new")
	escaped, plain := "\xc0\x3b\x39\x98"+strings.Repeat("e", 1020), strings.Repeat("n", 1024)
	must(t, os.WriteFile(contents, []byte(escaped+plain+plain), 0o644))
	script := fmt.Sprintf("jo\njw -b %s %s\njc\njo\njw -r %s\njc\njo\njw -b %s -c %[2]s\njc\n", strings.Join(blocks[:3], ","), contents, blocks[1], blocks[3])
	testhost.E2fsprogs(t, script, "debugfs", "-w", "-f", "-", name)

	d = load(t, name)
	testhost.E2fsprogs(t, "", "e2fsck", "-y", "-E", "journal_only", name)
	theirs, err := mount(t, load(t, name)).readTree()
	must(t, err)
	v = mount(t, d)
	v.wantTree(t, theirs)
	if old := strings.Repeat("o", 1024); theirs["f"][4:] != (escaped + old + plain + old)[4:] || v.Recovered != 2 {
		t.Errorf("%d transactions were replayed, and the revoked or the uncommitted block is wrong", v.Recovered)
	}
	must(t, v.Unmount())
	d.wantClean(t)
}

func TestMetadataThatLooksLikeAJournalBlockSurvivesRecovery(t *testing.T) {
	d := format(t, "", 8)
	v := mount(t, d)
	target := "\xc0\x3b\x39\x98" + strings.Repeat("t", 100)
	_, err := v.create(Root, "link", abi.S_IFLNK, target)
	must(t, errors.Join(err, v.Sync()))
	v.wantTree(t, tree{"link": "-> " + target})
	mount(t, d).wantTree(t, tree{"link": "-> " + target})
}

func TestChangesWhatLinuxsToolsMade(t *testing.T) {
	t.Parallel()
	source, want := t.TempDir(), tree{"many/": ""}
	must(t, os.Mkdir(source+"/many", 0o755))
	for i := range 500 {
		name := fmt.Sprint("many/file", i)
		want[name] = name
		must(t, os.WriteFile(filepath.Join(source, name), []byte(name), 0o644))
	}
	name := format(t, "-t ext3 -d "+source, 16).save(t, imageName(t))
	testhost.E2fsprogs(t, "ea_set many/file1 user.a "+strings.Repeat("v", 500)+"\nmknod device c 1 3\n", "debugfs", "-w", "-f", "-", name)
	testhost.E2fsprogs(t, "", "e2fsck", "-fyD", name)
	if !strings.Contains(testhost.E2fsprogs(t, "", "debugfs", "-R", "htree many", name), "Root node") {
		t.Fatal("the directory has no hash index")
	}

	d := load(t, name)
	v := mount(t, d)
	v.wantTree(t, want)
	many, _ := v.find("many")
	_, err := v.create(many.Ino, "new", abi.S_IFREG, "")
	must(t, errors.Join(err, v.Unlink(many.Ino, "file1"), v.Unlink(Root, "device"), v.Unmount()))
	d.wantClean(t)
}

func TestRefusesBeforeWriting(t *testing.T) {
	t.Parallel()
	patched := func(how string, offset int, value uint16) *memoryDisk {
		d := format(t, how, 8)
		binary.LittleEndian.PutUint16(d.pieces[1024][offset:], value)
		return d
	}
	short, mounted := format(t, "", 8), format(t, "-t ext2", 8)
	short.size /= 2
	mount(t, mounted)
	withChecksums := format(t, "-t ext3", 8).save(t, imageName(t))
	testhost.E2fsprogs(t, "jo -c -v 2\njw -b 3000 /dev/zero\njc\n", "debugfs", "-w", "-f", "-", withChecksums)
	for name, c := range map[string]struct {
		disk *memoryDisk
		want error
	}{
		"zeros":           {newDisk(1 << 20), ErrNotExt3},
		"empty":           {newDisk(0), ErrNotExt3},
		"ext4":            {format(t, "-t ext4", 8), ErrUnsupported},
		"cut short":       {short, ErrCorrupt},
		"unclean ext2":    {mounted, ErrNotClean},
		"marked as bad":   {patched("", 58, 3), ErrCorrupt},
		"bad inode size":  {patched("", 88, 200), ErrCorrupt},
		"huge blocks":     {patched("", 24, 40), ErrUnsupported},
		"journal feature": {load(t, withChecksums), journal.ErrUnsupported},
	} {
		c.disk.writes = 0
		_, err := Mount(c.disk.device(), options())
		if !errors.Is(err, c.want) || !errors.Is(Check(c.disk.device()), c.want) || c.disk.writes != 0 {
			t.Errorf("%s: got %v after %d writes; want %v", name, err, c.disk.writes, c.want)
		}
	}
}

func TestAFullDiskLosesNothing(t *testing.T) {
	t.Parallel()
	for _, how := range []string{"", "-t ext3"} {
		d := format(t, how, 8)
		v := mount(t, d)
		free := v.Usage().FreeBlocks
		n, err := v.create(Root, "big", abi.S_IFREG, "")
		must(t, err)
		for round := range 2 {
			data := bytes.Repeat([]byte{'a' + byte(round)}, 9<<20)
			must(t, wantRefusal(v.write(n, 0, data), abi.ENOSPC))
			info, _ := v.Stat(n)
			if left := v.Usage().FreeBlocks; left > 3 || info.Size < free*int64(v.BlockSize())*98/100 {
				t.Errorf("%d of %d blocks are left, and the file has %d bytes", left, free, info.Size)
			}
			v.wantTree(t, tree{"big": string(data[:info.Size])})
			must(t, v.write(n, 0, data[:5000]))
			if round == 0 {
				must(t, v.Truncate(n, 0))
			}
		}
		for _, mode := range []uint32{abi.S_IFDIR, abi.S_IFREG} {
			for i := 0; err == nil; i++ {
				_, err = v.create(Root, fmt.Sprint(mode, i), mode, "")
			}
			must(t, wantRefusal(err, abi.ENOSPC))
			err = nil
		}
		must(t, errors.Join(v.Failure(), v.Unmount()))
		d.wantClean(t)
	}
}

func TestSparseFilesReachEveryLevelOfIndirectBlocks(t *testing.T) {
	t.Parallel()
	d := format(t, "-t ext3", 8)
	v := mount(t, d)
	free := v.Usage().FreeBlocks
	n, err := v.create(Root, "sparse", abi.S_IFREG, "")
	must(t, err)
	must(t, wantRefusal(v.write(n, v.MaxFileSize(), []byte("x")), abi.EFBIG))
	offsets := []int64{v.MaxFileSize() - 2}
	for i := range int64(1200) { // too many indirect blocks for one transaction to free
		offsets = append(offsets, i*i*i*8+i*1024+1023)
	}
	for _, offset := range offsets {
		must(t, v.write(n, offset, []byte("xy")))
	}
	for _, offset := range offsets {
		if data, start, err := v.read(n, offset, 2); err != nil || string(data[offset-start:][:2]) != "xy" {
			t.Fatalf("the bytes at %d are wrong (%v)", offset, err)
		}
	}
	must(t, v.Unmount())
	d.wantClean(t)

	// Lose power between the transactions of the truncation. The orphan list must finish it.
	var halfDone *memoryDisk
	v = mount(t, d)
	v.Committed = func(int) {
		if halfDone == nil {
			halfDone = d.clone()
		}
	}
	must(t, v.Truncate(n, 0))
	if halfDone == nil {
		t.Fatal("the truncation needed only one transaction")
	}
	v = mount(t, halfDone)
	if got := v.Usage().FreeBlocks; got != free {
		t.Errorf("%d blocks are free; want %d", got, free)
	}
	must(t, v.Unmount())
	halfDone.wantClean(t)
}

func TestFillingADirectoryReadsEachBlockOnlyAFewTimes(t *testing.T) {
	t.Parallel()
	d := format(t, "", 256)
	v := mount(t, d)
	const files = 20_000
	name := func(i int) string { return fmt.Sprintf("%080d", i) } // the directory is much larger than the block cache
	for i := range files {
		_, err := v.create(Root, name(i), abi.S_IFREG, "")
		must(t, err)
	}
	if d.reads > files/4 {
		t.Errorf("creating %d files read %d blocks", files, d.reads)
	}
	full, _ := v.Stat(Root)
	for i := range files {
		info, err := v.Lookup(Root, name(i))
		must(t, errors.Join(err, v.Unlink(Root, name(i)), v.Release(info.Ino)))
		_, err = v.create(Root, name(files+i), abi.S_IFREG, "")
		must(t, err)
	}
	if root, _ := v.Stat(Root); root.Size != full.Size {
		t.Errorf("the directory grew from %d to %d bytes, though it has as many files as before", full.Size, root.Size)
	}
	must(t, v.Unmount())
	d.wantClean(t)
}

func TestAttributesAreKept(t *testing.T) {
	d := format(t, "", 8)
	v := mount(t, d)
	want := Attributes{Mode: abi.S_IFDIR | 0o1777, UID: 70_000, GID: 80_000, Accessed: -time.Hour - 1, Modified: 5e18 + 7, Changed: now()}
	must(t, errors.Join(v.SetAttributes(Root, want), v.Unmount()))
	if got, _ := mount(t, d).Stat(Root); got.Attributes != want {
		t.Errorf("got %+v; want %+v", got.Attributes, want)
	}
}

// usedDisk returns a disk with some files, whose journal needs recovery.
func usedDisk(t testing.TB) *memoryDisk {
	d := format(t, "", 8)
	w := newWorkload(mount(t, d), 3)
	for i := range 40 {
		if i == 35 {
			must(t, w.Unmount())
			w.volume, w.open = mount(t, d), nil
		}
		must(t, w.step())
	}
	must(t, w.Sync())
	return d
}

// exercise reads and changes everything that it can find, and ignores errors.
func exercise(d *memoryDisk) (readOnly bool) {
	fs, err := Mount(d.device(), options())
	if err != nil {
		return true
	}
	v := volume{fs}
	all, _ := v.readTree()
	target, _ := v.create(Root, "target", abi.S_IFDIR, "")
	names := slices.Sorted(maps.Keys(all))
	for i, name := range slices.Backward(names[:min(len(names), 100)]) {
		info, _ := v.find(name)
		parent, _ := v.find(filepath.Dir("/" + strings.TrimSuffix(name, "/")))
		v.write(info.Ino, int64(i)*9000, []byte("data"))
		v.Truncate(info.Ino, 1500)
		v.Rename(parent.Ino, filepath.Base(name), target, "moved")
		v.Unlink(target, "moved")
		v.Release(info.Ino)
	}
	return v.Unmount() != nil
}

func TestEachDiskErrorLeavesARecoverableImage(t *testing.T) {
	t.Parallel()
	start := usedDisk(t)
	for nth := 1; ; nth += 3 {
		d, requests := start.clone(), 0
		d.fails = func() bool { requests++; return requests == nth }
		exercise(d)
		if requests < nth {
			return
		}
		d.fails = nil
		v := mount(t, d)
		_, err := v.readTree()
		must(t, errors.Join(err, v.Unmount()))
		if nth%10 == 0 {
			d.wantClean(t)
		}
	}
}

// FuzzImage changes bytes of an image's metadata. Nothing may panic or hang. Each four bytes of the input are one change.
func FuzzImage(f *testing.F) {
	start := usedDisk(f)
	var metadata []int64
	for _, offset := range slices.Sorted(maps.Keys(start.pieces)) {
		if data := start.pieces[offset]; data[0] < 'a' || data[0] > 'z' {
			metadata = append(metadata, offset)
		}
	}
	random := rand.NewChaCha8([32]byte{})
	for i := range 150 {
		changes := make([]byte, 4*(1+i%30))
		random.Read(changes)
		f.Add(changes)
	}
	f.Fuzz(func(t *testing.T, changes []byte) {
		d := start.clone()
		for ; len(changes) >= 4; changes = changes[4:] {
			offset := metadata[int(changes[0])%len(metadata)]
			data := slices.Clone(d.pieces[offset])
			data[int(changes[1])+int(changes[2]%8)/5*256*int(changes[2]>>6)] = changes[3]
			d.pieces[offset] = data
		}
		exercise(d)
	})
}
