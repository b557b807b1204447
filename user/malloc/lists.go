package malloc

import "math/bits"

// freeLists find a free block without a walk through the heap. There is a list
// for each class of size: 32 to 63 bytes, 64 to 127, and so on.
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

// remove takes b off its list. Its size must be what it was when it was added.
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

// bestFit returns the smallest free block of at least need bytes, or none. That spares the large ones for large requests.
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
			return b // none can be better
		}
		if best == none || b.size() < best.size() {
			best = b
		}
	}
	return best
}
