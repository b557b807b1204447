package procfs

import (
	"encoding/binary"
	"fmt"
	"io"
	"strings"

	"tidemark/abi"
	"tidemark/mm"
	"tidemark/proc"
)

// The files of /proc/PID that look into an address space. A zombie has none.

func writeCmdline(w io.Writer, p task) {
	layout := p.info().Layout
	writeMemory(w, p.AddressSpace, layout.ArgsStart, layout.EnvStart)
}

func writeEnviron(w io.Writer, p task) {
	layout := p.info().Layout
	writeMemory(w, p.AddressSpace, layout.EnvStart, layout.EnvEnd)
}

func writeMemory(w io.Writer, space *mm.AddressSpace, from, to mm.Addr) {
	var buf [256]byte
	for space != nil && from < to {
		n, readErr := space.CopyIn(from, buf[:min(mm.Addr(len(buf)), to-from)])
		_, writeErr := w.Write(buf[:n])
		if readErr != nil || writeErr != nil {
			return
		}
		from += mm.Addr(n)
	}
}

func writeMaps(w io.Writer, p task) { writeRegions(w, p.AddressSpace, mapsLine) }

func writeSmaps(w io.Writer, p task) {
	writeRegions(w, p.AddressSpace, func(r mm.RegionInfo) string { return smapsLines(r, p.AddressSpace.Sharing(r.Range)) })
}

func writeRegions(w io.Writer, space *mm.AddressSpace, describe func(mm.RegionInfo) string) {
	if space == nil {
		return
	}
	r, ok := space.RegionFrom(0)
	for ok {
		if _, err := fmt.Fprintln(w, describe(r)); err != nil {
			return
		}
		r, ok = space.RegionFrom(r.End)
	}
}

func mapsLine(r mm.RegionInfo) string {
	sharing := 'p'
	if r.Shared {
		sharing = 's'
	}
	var offset mm.Addr
	if r.Object != nil {
		offset = r.Offset
	}
	name, inode := r.Name()
	var device int
	if inode != 0 || r.Shared { // as on Linux, shared memory is a file, and the vDSO is not
		device = 1
	}
	line := fmt.Sprintf("%08x-%08x %v%c %08x 00:%02x %d ", r.Start, r.End, r.Perm, sharing, offset, device, inode)
	if name == "" {
		return line
	}
	return fmt.Sprintf("%-72s %s", line, strings.ReplaceAll(name, "\n", `\012`))
}

// pagemap has a word for each page: Linux's Documentation/admin-guide/mm/pagemap.rst.
const (
	pagemapWordSize  = 8
	pagemapPresent   = 1 << 63
	pagemapSwapped   = 1 << 62
	pagemapInObject  = 1 << 61
	pagemapExclusive = 1 << 56
	pagemapSlotShift = 5
)

// readPagemap reads the pagemap of p, which may be nil.
func readPagemap(p *proc.Process, buf []byte, offset int64) (int, error) {
	if offset%pagemapWordSize != 0 || len(buf)%pagemapWordSize != 0 {
		return 0, abi.EINVAL
	}
	if p == nil || p.AddressSpace == nil {
		return 0, nil
	}
	const pages = int64(mm.UserTop / mm.PageSize)
	n := 0
	for page := offset / pagemapWordSize; page < pages && n < len(buf); page++ {
		binary.LittleEndian.PutUint64(buf[n:], pagemapWord(p.AddressSpace.Page(mm.Addr(page)*mm.PageSize)))
		n += pagemapWordSize
	}
	return n, nil
}

func pagemapWord(page mm.PageInfo) (word uint64) {
	if page.Frame != 0 {
		word = pagemapPresent | uint64(page.Frame)
	}
	if page.Swapped {
		word = pagemapSwapped | uint64(page.Slot)<<pagemapSlotShift
	}
	if page.InObject {
		word |= pagemapInObject
	}
	if page.Exclusive {
		word |= pagemapExclusive
	}
	return word
}
