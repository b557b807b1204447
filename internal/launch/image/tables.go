package image

import "tidemark/boot"

// Page-table entry bits: Intel SDM volume 3A, section 4.5.
const (
	present  = 1 << 0
	writable = 1 << 1
	uncached = 1 << 4
	large    = 1 << 7
	noExec   = 1 << 63
)

const (
	entrySize       = 8
	entriesPerTable = 512

	// The bytes that one entry covers, at each level from the bottom up.
	page      = 4096
	largePage = entriesPerTable * page      // 2 MiB
	hugePage  = entriesPerTable * largePage // 1 GiB
	rootSpan  = entriesPerTable * hugePage  // 512 GiB

	// deviceMemory is the gigabyte in which the devices' registers lie.
	deviceMemory = 3 * hugePage
)

// mapIdentity maps each address up to the devices' to itself. That lasts until the devices are set up.
func (f *flat) mapIdentity() {
	for phys := uint64(0); phys <= deviceMemory; phys += hugePage {
		f.mapPage(phys, phys, hugePage, present|writable)
	}
}

// mapDirect maps all of physical memory at boot.DirectMap, in pages as large as each part allows.
func (f *flat) mapDirect(dataStart uint64) {
	phys := uint64(0)
	for phys < boot.DirectMapSize {
		flags := uint64(present | writable | noExec)
		if boot.TextAddr <= phys && phys < dataStart {
			flags &^= writable // the text is read-only by this route too
		}
		if phys == deviceMemory {
			flags |= uncached
		}
		size := directPageSize(phys, dataStart)
		f.mapPage(boot.DirectMap+phys, phys, size, flags)
		phys += size
	}
}

// directPageSize gives small pages until the kernel's text is past, and larger ones as soon as phys is aligned for them.
func directPageSize(phys, dataStart uint64) uint64 {
	if phys < dataStart || phys%largePage != 0 {
		return page
	}
	if phys < hugePage {
		return largePage
	}
	return hugePage
}

// mapPage maps one page, of any of the three sizes.
func (f *flat) mapPage(virt, phys, size, flags uint64) {
	if size > page {
		flags |= large
	}
	f.put(f.entry(virt, size), phys|flags)
}

// entry returns the physical address of the entry that maps a page of the given
// size at virt. It adds the tables that are missing on the way down.
func (f *flat) entry(virt, size uint64) uint64 {
	table := uint64(boot.KernelRoot)
	for span := uint64(rootSpan); span > size; span /= entriesPerTable {
		at := entryIn(table, virt, span)
		if f.get(at) == 0 {
			f.put(at, f.newTable()|present|writable)
		}
		table = f.get(at) &^ (present | writable)
	}
	return entryIn(table, virt, size)
}

// entryIn returns the address of virt's entry in a table whose entries each cover span bytes.
func entryIn(table, virt, span uint64) uint64 {
	index := (virt / span) % entriesPerTable
	return table + index*entrySize
}

func (f *flat) newTable() uint64 {
	table := f.nextTable
	f.nextTable += page
	return table
}
