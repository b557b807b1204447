package image

import (
	"debug/elf"
	"encoding/binary"
	"fmt"

	"tidemark/boot"
)

// Page-table entry bits: Intel SDM volume 3A, section 4.5.
const (
	present  = 1 << 0
	writable = 1 << 1
	uncached = 1 << 4
	large    = 1 << 7
	noExec   = 1 << 63

	page      = 1 << 12
	largePage = 1 << 21
	hugePage  = 1 << 30
)

// A flat image is physical memory from boot.LoadAddr up, as the kernel will find it.
type flat struct {
	bytes     []byte
	nextTable uint64
}

// flatten turns the linked kernel into a Multiboot image. The image includes
// finished page tables, so the entry code has only to switch them on.
func flatten(kernel *elf.File) ([]byte, error) {
	f := &flat{bytes: make([]byte, boot.TextAddr-boot.LoadAddr), nextTable: boot.KernelRoot + page}
	lazy, err := largestVariable(kernel)
	if err != nil {
		return nil, err
	}

	var end, dataStart uint64
	for _, seg := range kernel.Progs {
		if seg.Type != elf.PT_LOAD {
			continue
		}
		start := seg.Vaddr - boot.KernelBase
		f.bytes = append(f.bytes, make([]byte, start+seg.Filesz-boot.LoadAddr-uint64(len(f.bytes)))...)
		if _, err := seg.ReadAt(f.bytes[start-boot.LoadAddr:], 0); err != nil {
			return nil, fmt.Errorf("reading the kernel: %w", err)
		}
		flags := uint64(present)
		if seg.Flags&elf.PF_X == 0 {
			flags |= noExec
		}
		if seg.Flags&elf.PF_W != 0 {
			flags = flags | writable
			dataStart = start
		}
		end = start
		for virt := seg.Vaddr; virt < seg.Vaddr+seg.Memsz; virt += page {
			if virt < lazy.Value || virt+page > lazy.Value+lazy.Size {
				f.put(f.entry(virt, page), end|flags)
				end += page
			}
		}
	}

	f.mapPhysicalMemory(dataStart)
	f.entry(boot.HeapBase, hugePage)
	if f.nextTable > boot.TextAddr {
		return nil, fmt.Errorf("the first page tables reach %#x, past boot.TextAddr", f.nextTable)
	}

	f.put(boot.FirstGDT, boot.KernelCS+7|boot.FirstGDT<<16) // the null descriptor doubles as LGDT's operand
	f.put(boot.FirstGDT+boot.KernelCS, 0x00209a0000000000)  // 64-bit code, ring 0

	// Multiboot 0.6.96, section 3.1: ask for the memory map, and give load addresses.
	const magic, flags = 0x1badb002, 1<<16 | 1<<1
	_, err = binary.Encode(f.bytes, binary.LittleEndian, []uint32{
		magic, flags, 1<<32 - magic - flags,
		boot.LoadAddr, boot.LoadAddr, 0, uint32(end), uint32(kernel.Entry - boot.KernelBase),
	})
	return f.bytes, err
}

// largestVariable finds the 32 MiB scratch buffer that Go's crypto packages
// bring along and never use here. It gets no memory unless it is touched.
func largestVariable(kernel *elf.File) (elf.Symbol, error) {
	symbols, err := kernel.Symbols()
	if err != nil {
		return elf.Symbol{}, fmt.Errorf("reading the kernel's symbols: %w", err)
	}
	for _, s := range symbols {
		if s.Size > 1<<20 && int(s.Section) < len(kernel.Sections) && kernel.Sections[s.Section].Type == elf.SHT_NOBITS {
			return s, nil
		}
	}
	return elf.Symbol{}, nil
}

// mapPhysicalMemory builds the direct map, and the identity map that lasts until the devices are set up.
func (f *flat) mapPhysicalMemory(dataStart uint64) {
	const devices = 3 * hugePage
	for phys := uint64(0); phys <= devices; phys += hugePage {
		f.put(f.entry(phys, hugePage), phys|present|writable|large)
	}
	for phys := uint64(0); phys < boot.DirectMapSize; {
		size := uint64(hugePage)
		flags := uint64(present | writable | noExec | large)
		switch {
		case phys < dataStart || phys%largePage != 0:
			size = page
			flags = flags &^ large
			if boot.TextAddr <= phys && phys < dataStart {
				flags &^= writable // the text is read-only by this route too
			}
		case phys < hugePage:
			size = largePage
		case phys == devices:
			flags |= uncached
		}
		f.put(f.entry(boot.DirectMap+phys, size), phys|flags)
		phys += size
	}
}

// entry returns the physical address of the entry that maps a page of the given size at virt.
func (f *flat) entry(virt, size uint64) uint64 {
	table := uint64(boot.KernelRoot)
	for span := uint64(512 * hugePage); ; span /= 512 {
		at := table + virt/span%512*8
		if span == size {
			return at
		}
		if f.get(at) == 0 {
			f.put(at, f.nextTable|present|writable)
			f.nextTable += page
		}
		table = f.get(at) &^ (page - 1)
	}
}

func (f *flat) get(phys uint64) uint64 {
	return binary.LittleEndian.Uint64(f.bytes[phys-boot.LoadAddr:])
}

func (f *flat) put(phys, v uint64) {
	binary.LittleEndian.PutUint64(f.bytes[phys-boot.LoadAddr:], v)
}
