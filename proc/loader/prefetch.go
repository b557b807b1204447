package loader

import "tidemark/mm"

// Loading a program reads a few pages of its file: the headers, and the page in which each data segment ends. The program's
// own page faults read the rest. The loader cannot sleep, so it reports such a page to exec, which sleeps and starts again.

// NotInRAM is Find's error if it has started to read a page from a disk.
type NotInRAM struct{ Wait mm.Wait }

func (*NotInRAM) Error() string { return "a page of the program is on a disk" }

// prefetch fails with NotInRAM if the page of file at offset is on a disk.
func prefetch(file *mm.Object, offset uint64) error {
	if _, w := file.Prefetch(offset, 1); !w.Done() {
		return &NotInRAM{Wait: w}
	}
	return nil
}

// prefetchSegments is prefetch for the pages that mapSegment will partly zero, in p and in its interpreter.
func (p *Program) prefetchSegments() error {
	for _, s := range p.segments {
		if s.FileSize == 0 || s.MemSize == s.FileSize {
			continue
		}
		if err := prefetch(p.file, s.Offset+s.FileSize-1); err != nil {
			return err
		}
	}
	if p.interpreter != nil {
		return p.interpreter.prefetchSegments()
	}
	return nil
}
