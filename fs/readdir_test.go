package fs_test

import (
	"testing"

	"tidemark/abi"
	. "tidemark/proc/proctest"
)

// entrySize is the room that getdents64 needs for one short name.
const entrySize = 24

// openDirectory makes a directory of empty files, and opens it.
func openDirectory(p *Program, names ...string) int {
	p.Must(SYS_MKDIR, "dir", 0o755)
	for _, name := range names {
		p.WriteFile("dir/"+name, "")
	}
	return p.Open("dir", abi.O_RDONLY)
}

func TestADirectoryIsReadInOrderOfName(t *testing.T) {
	Run(t, func(p *Program) {
		dir := openDirectory(p, "c", "a", "b")
		Equal(t, p.ReadDir(dir, entrySize), []string{"."})
		Equal(t, p.ReadDir(dir, 2*entrySize), []string{"..", "a"})
		Equal(t, p.ReadDir(dir, 9*entrySize), []string{"b", "c"})
		Equal(t, p.ReadDir(dir, 9*entrySize), []string{})
	})
}

func TestRemovingNamesThatWereReadSkipsNoOthers(t *testing.T) {
	Run(t, func(p *Program) {
		dir := openDirectory(p, "a", "b", "c", "d")
		Equal(t, p.ReadDir(dir, 4*entrySize), []string{".", "..", "a", "b"})
		p.Must(SYS_UNLINK, "dir/a")
		p.Must(SYS_UNLINK, "dir/b")
		Equal(t, p.ReadDir(dir, 4*entrySize), []string{"c", "d"})
	})
}

func TestAddingNamesWhileReadingRepeatsNone(t *testing.T) {
	Run(t, func(p *Program) {
		dir := openDirectory(p, "b", "d")
		Equal(t, p.ReadDir(dir, 3*entrySize), []string{".", "..", "b"})
		p.WriteFile("dir/a", "")
		p.WriteFile("dir/c", "")
		Equal(t, p.ReadDir(dir, 9*entrySize), []string{"c", "d"})
	})
}

func TestSeekReturnsToAnOffsetInADirectory(t *testing.T) {
	Run(t, func(p *Program) {
		dir := openDirectory(p, "a", "b", "c")
		p.ReadDir(dir, 3*entrySize)
		place := p.Must(SYS_LSEEK, dir, 0, abi.SEEK_CUR)
		Equal(t, p.ReadDir(dir, 9*entrySize), []string{"b", "c"})
		p.Must(SYS_LSEEK, dir, place, abi.SEEK_SET)
		Equal(t, p.ReadDir(dir, 9*entrySize), []string{"b", "c"})
		p.Must(SYS_LSEEK, dir, 0, abi.SEEK_SET)
		Equal(t, p.ReadDir(dir, 9*entrySize), []string{".", "..", "a", "b", "c"})
	})
}
