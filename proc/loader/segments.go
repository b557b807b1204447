package loader

import "tidemark/mm"

// mapSegments maps p into an empty space, and tells it where the heap starts.
func (p *Program) mapSegments(space *mm.Space) error {
	var image mm.Image
	for _, s := range p.segments {
		if err := p.mapSegment(space, s); err != nil {
			return err
		}
		image.End = mm.Addr(s.Addr + s.MemSize)
		image.DataSize = s.FileSize
		if s.perm().Has(mm.Exec) {
			image.TextEnd = image.End
		}
		if !s.perm().Has(mm.Write) { // then the heap cannot start in its last page
			image.End = image.End.PageUp()
		}
	}
	space.SetImage(image)
	return nil
}

var zeros [mm.PageSize]byte

// mapSegment maps the part of s that is in the file, and then zeros for the rest.
func (p *Program) mapSegment(space *mm.Space, s elfSegment) error {
	start := mm.Addr(s.Addr).PageDown()
	fileEnd := mm.Addr(s.Addr + s.FileSize)
	end := mm.Addr(s.Addr + s.MemSize)

	if s.FileSize > 0 {
		_, err := space.Map(mm.Mapping{
			Addr: start, Size: uint64(fileEnd - start), Placement: mm.Replace, Perm: s.perm(),
			Object: p.file, Offset: mm.Addr(s.Offset).PageDown(),
		})
		if err != nil {
			return err
		}
		// The rest of the last page shows more of the file, where the program expects zeros.
		if s.perm().Has(mm.Write) {
			if _, err := space.CopyOut(fileEnd, zeros[:fileEnd.PageUp()-fileEnd]); err != nil {
				return err
			}
		}
		start = fileEnd.PageUp()
	}
	if start >= end {
		return nil
	}
	_, err := space.Map(mm.Mapping{Addr: start, Size: uint64(end - start), Placement: mm.Replace, Perm: s.perm()})
	return err
}
