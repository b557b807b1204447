package replay

import (
	"maps"
	"slices"
	"sort"

	"tidemark/trace"
)

const pageSize = 4096

// A space is one address space. Most of it is kept as the changes that would make it again.
type space struct {
	regions []trace.Change // from the lowest up
	entries table[trace.Hex]
	heap    trace.Change
	quota   trace.Change
	places  map[int]trace.Change
}

func newSpace() *space {
	return &space{entries: table[trace.Hex]{}, places: map[int]trace.Change{}}
}

func (s *space) apply(c trace.Change) {
	switch c.Op {
	case "entry":
		s.entries.set(uint64(c.Addr/pageSize), c.Entry)
	case "region":
		s.replaceRegions(c.Addr, c.End, c)
	case "unmap":
		s.replaceRegions(c.Addr, c.End)
	case "heap":
		s.heap = c
	case "quota":
		s.quota = c
		clear(s.places) // those that it has follow it
	case "place":
		s.places[c.Index] = c
	}
}

// replaceRegions unmaps from start to end, and puts the given regions there.
func (s *space) replaceRegions(start, end trace.Hex, with ...trace.Change) {
	if start >= end {
		return
	}
	first := sort.Search(len(s.regions), func(i int) bool { return s.regions[i].End > start })
	after := sort.Search(len(s.regions), func(i int) bool { return s.regions[i].Addr >= end })
	if first < after && s.regions[first].Addr < start {
		below := s.regions[first]
		below.End = start
		with = slices.Insert(with, 0, below)
	}
	if first < after && s.regions[after-1].End > end {
		above := s.regions[after-1]
		above.Addr = end
		with = append(with, above)
	}
	s.regions = slices.Replace(s.regions, first, after, with...)
}

// describe emits the changes that would make s from nothing.
func (s *space) describe(id int, emit func(trace.Change)) {
	for _, region := range s.regions {
		emit(region)
	}
	for page, entry := range s.entries.all() {
		emit(trace.Change{Op: "entry", Space: id, Addr: trace.Hex(page * pageSize), Entry: entry})
	}
	if s.heap.Op != "" {
		emit(s.heap)
	}
	if s.quota.Op != "" {
		emit(s.quota)
	}
	for _, index := range slices.Sorted(maps.Keys(s.places)) {
		emit(s.places[index])
	}
}

func (s *space) clone() *space {
	copied := *s
	copied.regions = slices.Clone(s.regions)
	copied.entries = s.entries.clone()
	copied.places = maps.Clone(s.places)
	return &copied
}
