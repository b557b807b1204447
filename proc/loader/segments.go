package loader

import (
	"tidemark/abi"
	"tidemark/boot"
	"tidemark/mm"
)

// Each of these returns a base: what is added to the file's own addresses.

// mapProgram maps p into an empty address space, and tells it where the heap starts.
func (p *Program) mapProgram(space *mm.AddressSpace) (base mm.Addr, err error) {
	if p.header.Type == typePIE {
		start := mm.Addr(boot.PIEBase).RoundDown(p.align)
		if start == 0 || p.span.End-p.span.Start > mm.UserTop-start {
			return 0, abi.ENOMEM
		}
		base = start - p.span.Start
	}
	if err := p.mapSegments(space, base); err != nil {
		return 0, err
	}

	var image mm.Image
	for _, s := range p.segments {
		end := base + mm.Addr(s.Addr+s.MemSize)
		if s.perm().Has(mm.Exec) {
			image.TextEnd = max(image.TextEnd, end)
		}
		if !s.perm().Has(mm.Write) { // then the heap cannot start in its last page
			end = end.PageUp()
		}
		if end >= image.End {
			image.End = end
			image.DataSize = s.FileSize
		}
	}
	space.SetImage(image)
	return base, nil
}

// mapInterpreter maps p where mmap would put it.
func (p *Program) mapInterpreter(space *mm.AddressSpace) (base mm.Addr, err error) {
	if p.header.Type == typePIE {
		size := p.span.End - p.span.Start + p.align - mm.PageSize
		room, err := space.Map(mm.MapRequest{Size: uint64(size)})
		if err != nil {
			return 0, err
		}
		if err := space.Unmap(mm.Range{Start: room, End: room + size}); err != nil {
			return 0, err
		}
		base = room.RoundUp(p.align) - p.span.Start
	}
	return base, p.mapSegments(space, base)
}

// mapSegments goes in the file's order. Where two overlap, the later one wins.
func (p *Program) mapSegments(space *mm.AddressSpace, base mm.Addr) error {
	for _, s := range p.segments {
		s.Addr += uint64(base)
		if err := p.mapSegment(space, s); err != nil {
			return err
		}
	}
	return nil
}

var zeros [mm.PageSize]byte

// mapSegment maps the part of s that is in the file, and then zeros for the rest.
func (p *Program) mapSegment(space *mm.AddressSpace, s elfSegment) error {
	start := mm.Addr(s.Addr).PageDown()
	fileEnd := mm.Addr(s.Addr + s.FileSize)
	end := mm.Addr(s.Addr + s.MemSize)

	if s.FileSize > 0 {
		_, err := space.Map(mm.MapRequest{
			Addr: start, Size: uint64(fileEnd - start), Placement: mm.Replace, Perm: s.perm(),
			Object: p.file, Offset: mm.Addr(s.Offset).PageDown(),
		})
		if err != nil {
			return err
		}
		// The rest of the last page holds more of the file, but the program expects zeros there.
		if s.MemSize > s.FileSize && s.perm().Has(mm.Write) {
			if _, err := space.CopyOut(fileEnd, zeros[:fileEnd.PageUp()-fileEnd]); err != nil {
				return err
			}
		}
		start = fileEnd.PageUp()
	}
	if start >= end {
		return nil
	}
	_, err := space.Map(mm.MapRequest{Addr: start, Size: uint64(end - start), Placement: mm.Replace, Perm: s.perm()})
	return err
}
