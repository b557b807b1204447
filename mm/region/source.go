package region

import "slices"

// A Source is a file or a piece of shared memory, as regions see it. It knows
// the regions that show it, so that a page can be found in every address space.
type Source struct {
	ID    uint32 // which mm.Object it is
	views []*Region
}

// Views returns the regions that show s.
func (s *Source) Views() []*Region { return s.views }

func (s *Source) addView(g *Region) {
	g.viewIndex = len(s.views)
	s.views = append(s.views, g)
}

func (s *Source) removeView(g *Region) {
	last := s.views[len(s.views)-1]
	last.viewIndex = g.viewIndex
	s.views[g.viewIndex] = last
	s.views = s.views[:len(s.views)-1]

	// The Pool's limit counts only the views that there are now, so give up an array that is mostly empty.
	if cap(s.views) > 4*len(s.views)+16 {
		s.views = slices.Clone(s.views)
	}
}
