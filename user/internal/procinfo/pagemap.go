package procinfo

import (
	"encoding/binary"
	"fmt"
	"os"
)

// A Page is an entry of /proc/PID/pagemap: see Linux's Documentation/admin-guide/mm/pagemap.rst.
type Page uint64

const entrySize = 8

// Resident reports whether the page is in RAM.
func (p Page) Resident() bool { return p&(1<<63) != 0 }

// Swapped reports whether it is in swap.
func (p Page) Swapped() bool { return p&(1<<62) != 0 }

// Frame returns the frame of a page that is resident.
func (p Page) Frame() uint64 { return uint64(p) % (1 << 55) }

// eachPage visits a process's pages from start up to end.
func eachPage(pid int, start, end uintptr, visit func(Page)) error {
	pagemap, err := os.Open(fmt.Sprintf("/proc/%d/pagemap", pid))
	if err != nil {
		return err
	}
	defer pagemap.Close()

	const batch = PageSize / entrySize // entries in one read
	var buf [batch * entrySize]byte
	endPage := PageUp(end) / PageSize
	for page := start / PageSize; page < endPage; page += batch {
		count := min(endPage-page, batch)
		if _, err := pagemap.ReadAt(buf[:count*entrySize], int64(page*entrySize)); err != nil {
			return err
		}
		for i := range count {
			visit(Page(binary.LittleEndian.Uint64(buf[i*entrySize:])))
		}
	}
	return nil
}

// PageAt returns the state of a process's page.
func PageAt(pid int, addr uintptr) (page Page, err error) {
	err = eachPage(pid, addr, addr+1, func(p Page) { page = p })
	return page, err
}

// Pages counts how many of a process's pages from start up to end are in RAM, and how many in swap.
func Pages(pid int, start, end uintptr) (resident, swapped int, err error) {
	err = eachPage(pid, start, end, func(p Page) {
		if p.Resident() {
			resident++
		}
		if p.Swapped() {
			swapped++
		}
	})
	return resident, swapped, err
}
