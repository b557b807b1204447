package region

import "tidemark/mm/page"

// A gapSearch remembers where the last search for free addresses ended, so that
// a run of mmaps does not go over the same small gaps again and again.
// No gap above from is larger than largestSkipped.
type gapSearch struct {
	from           page.Addr
	largestSkipped page.Addr
}

func (s *gapSearch) freed(r page.Range) { s.from = max(s.from, r.End) }

// FindGap returns the highest free range of the given size below ceiling, which must be the same in every call.
func (l *List) FindGap(size, ceiling page.Addr) (page.Range, bool) {
	search := &l.gaps
	if size <= search.largestSkipped || search.from > ceiling {
		*search = gapSearch{from: ceiling}
	}
	for reg := l.From(search.from); reg != &l.bottom; reg = reg.prev {
		gap := page.Range{Start: max(reg.prev.End, page.UserBottom), End: min(reg.GuardedStart(), ceiling)}
		if gap.Empty() {
			continue
		}
		search.from = gap.End
		if gap.End-gap.Start >= size {
			return page.Range{Start: gap.End - size, End: gap.End}, true
		}
		search.largestSkipped = max(search.largestSkipped, gap.End-gap.Start)
	}
	return page.Range{}, false
}
