package malloc

import "math/bits"

// freeLists are segregated free lists, which find a free block without scanning the heap. There is one list for each size class:
// 32 to 63 bytes, 64 to 127 bytes, and so on.
type freeLists struct{ first [bits.UintSize]block }

func class(size uintptr) int { return bits.Len(uint(size)) }

func (l *freeLists) add(b block) {
	c := class(b.size())
	next := l.first[c]
	*b.links() = links{next: next, previous: none}
	if next != none {
		next.links().previous = b
	}
	l.first[c] = b
}

// remove removes b from its free list. The size of b must not have changed since b was added.
func (l *freeLists) remove(b block) {
	next := b.links().next
	previous := b.links().previous
	if next != none {
		next.links().previous = previous
	}
	if previous == none {
		l.first[class(b.size())] = next
	} else {
		previous.links().next = next
	}
}

// bestFit returns the smallest free block of at least need bytes, or none. Choosing the smallest keeps large blocks available for
// large requests.
func (l *freeLists) bestFit(need uintptr) block {
	for _, first := range l.first[class(need):] {
		if b := bestInList(first, need); b != none {
			return b
		}
	}
	return none
}

func bestInList(first block, need uintptr) block {
	best := none
	for b := first; b != none; b = b.links().next {
		if b.size() < need {
			continue
		}
		if b.size() == need {
			return b // an exact fit is the best possible
		}
		if best == none || b.size() < best.size() {
			best = b
		}
	}
	return best
}
