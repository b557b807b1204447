package image

import (
	"debug/elf"
	"encoding/binary"
	"errors"
	"fmt"

	"tidemark/boot"
)

// maxKernel bounds the work that a student's huge array can make for us.
const maxKernel = 128 * 1024 * 1024

// ErrTooLarge means that the kernel was linked, but cannot be made into an image.
var ErrTooLarge = errors.New("the kernel's global variables are too large")

// A flat image is physical memory from boot.LoadAddr up, as the kernel will find it.
type flat struct {
	bytes     []byte
	nextTable uint64 // where the next page table will go
}

// flatten turns the linked kernel into a Multiboot image. The image includes
// finished page tables, so the entry code has only to switch them on.
func flatten(kernel *elf.File) ([]byte, error) {
	f := &flat{nextTable: boot.KernelRoot + page}
	f.growTo(boot.TextAddr)
	lazy, err := largestVariable(kernel)
	if err != nil {
		return nil, err
	}

	var end, dataStart uint64 // physical addresses
	for _, seg := range kernel.Progs {
		if seg.Type != elf.PT_LOAD {
			continue
		}
		if physical(seg.Vaddr)+seg.Memsz > maxKernel {
			return nil, ErrTooLarge
		}
		if err := f.load(seg); err != nil {
			return nil, err
		}
		end = f.mapSegment(seg, lazy)
		if seg.Flags&elf.PF_W != 0 {
			dataStart = physical(seg.Vaddr)
		}
	}

	f.mapIdentity()
	f.mapDirect(dataStart)
	f.entry(boot.HeapBase, hugePage) // for the table that it adds, which every address space will share
	if f.nextTable > boot.TextAddr {
		return nil, fmt.Errorf("%w (the first page tables reach %#x, past boot.TextAddr)", ErrTooLarge, f.nextTable)
	}

	f.writeGDT()
	if err := f.writeHeader(end, physical(kernel.Entry)); err != nil {
		return nil, err
	}
	return f.bytes, nil
}

// physical returns where an address in the kernel's image is loaded.
func physical(virt uint64) uint64 { return virt - boot.KernelBase }

// load copies a segment's bytes into the image.
func (f *flat) load(seg *elf.Prog) error {
	start := physical(seg.Vaddr)
	f.growTo(start + seg.Filesz)
	if _, err := seg.ReadAt(f.from(start), 0); err != nil {
		return fmt.Errorf("reading the kernel: %w", err)
	}
	return nil
}

// mapSegment maps a segment, except for the pages that lie wholly in the variable
// lazy. It returns the physical address after the last page that it used.
func (f *flat) mapSegment(seg *elf.Prog, lazy elf.Symbol) uint64 {
	flags := uint64(present)
	if seg.Flags&elf.PF_X == 0 {
		flags |= noExec
	}
	if seg.Flags&elf.PF_W != 0 {
		flags |= writable
	}
	phys := physical(seg.Vaddr)
	for virt := seg.Vaddr; virt < seg.Vaddr+seg.Memsz; virt += page {
		insideLazy := lazy.Value <= virt && virt+page <= lazy.Value+lazy.Size
		if insideLazy {
			continue
		}
		f.mapPage(virt, phys, page, flags)
		phys += page
	}
	return phys
}

// largestVariable finds the 32 MiB scratch buffer that Go's crypto packages
// bring along and never use here. It gets no memory unless it is touched.
func largestVariable(kernel *elf.File) (elf.Symbol, error) {
	const mebibyte = 1024 * 1024 // no variable of ours comes near
	symbols, err := kernel.Symbols()
	if err != nil {
		return elf.Symbol{}, fmt.Errorf("reading the kernel's symbols: %w", err)
	}
	var largest elf.Symbol
	for _, s := range symbols {
		if s.Size > max(mebibyte, largest.Size) && inBSS(kernel, s) {
			largest = s
		}
	}
	return largest, nil
}

func inBSS(kernel *elf.File, s elf.Symbol) bool {
	if int(s.Section) >= len(kernel.Sections) { // a special index, such as that of an absolute symbol
		return false
	}
	return kernel.Sections[s.Section].Type == elf.SHT_NOBITS
}

// writeGDT writes the descriptor table that the entry code needs to reach 64-bit
// mode: Intel SDM volume 3A, sections 3.4.5 and 3.5.1.
func (f *flat) writeGDT() {
	const (
		descriptorSize = 8
		ring0Code64    = 0x00209a0000000000
		lastByte       = boot.KernelCS + descriptorSize - 1
	)
	f.put(boot.FirstGDT+boot.KernelCS, ring0Code64)

	// The CPU never reads the first descriptor, so it holds LGDT's operand: a 16-bit limit, and then the table's address.
	operand := f.from(boot.FirstGDT)
	binary.LittleEndian.PutUint16(operand, lastByte)
	binary.LittleEndian.PutUint32(operand[2:], boot.FirstGDT)
}

// A multibootHeader starts the image: Multiboot 0.6.96, section 3.1.
type multibootHeader struct {
	Magic, Flags uint32
	Checksum     uint32 // makes these three add up to 0
	HeaderAddr   uint32
	LoadAddr     uint32
	LoadEndAddr  uint32 // 0 loads the whole file
	BSSEndAddr   uint32
	EntryAddr    uint32
}

const (
	multibootMagic = 0x1badb002
	wantMemoryMap  = 1 << 1
	hasAddresses   = 1 << 16
)

func (f *flat) writeHeader(end, entry uint64) error {
	header := multibootHeader{
		Magic:      multibootMagic,
		Flags:      wantMemoryMap | hasAddresses,
		HeaderAddr: boot.LoadAddr,
		LoadAddr:   boot.LoadAddr,
		BSSEndAddr: uint32(end),
		EntryAddr:  uint32(entry),
	}
	header.Checksum = -(header.Magic + header.Flags)
	_, err := binary.Encode(f.bytes, binary.LittleEndian, header)
	return err
}

// growTo adds zeros until the image ends at phys.
func (f *flat) growTo(phys uint64) {
	end := boot.LoadAddr + uint64(len(f.bytes))
	f.bytes = append(f.bytes, make([]byte, phys-end)...)
}

// from returns the image's bytes from phys on.
func (f *flat) from(phys uint64) []byte { return f.bytes[phys-boot.LoadAddr:] }

func (f *flat) get(phys uint64) uint64 { return binary.LittleEndian.Uint64(f.from(phys)) }
func (f *flat) put(phys, v uint64)     { binary.LittleEndian.PutUint64(f.from(phys), v) }
