package debugger

// The page-table format, as in mm/pagetable. The tidemark command does not import mm, because the command must build, and hand in
// a student's work, even when the student's mm does not compile.

const (
	pageSize = 4096
	userTop  = 1<<47 - pageSize

	pageBits  = 12
	indexBits = 9 // of an address, for each level
	topLevel  = 4

	frameBits = 0x000f_ffff_ffff_f000 // of an entry, or of CR3
)

// An entry is a page-table entry (PTE).
type entry uint64

const (
	present  entry = 1 << 0
	writable entry = 1 << 1
)

func (e entry) has(bits entry) bool { return e&bits == bits }

// frame returns the physical address in an entry that is present.
func (e entry) frame() uint64 { return uint64(e) & frameBits }

// slot returns the swap slot in an entry that is not present.
func (e entry) slot() uint64 { return e.frame() / pageSize }

// indexAt returns the index of addr in a table whose entries are at the given level. Those at level 0 map pages.
func indexAt(level, addr uint64) uint64 {
	return addr >> (pageBits + level*indexBits) % (1 << indexBits)
}

func pageUp(addr uint64) uint64 { return (addr + pageSize - 1) / pageSize * pageSize }
