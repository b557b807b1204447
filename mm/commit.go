package mm

import "math/bits"

// Overcommit is a policy for promising memory. The values are those of /proc/sys/vm/overcommit_memory.
type Overcommit uint8

// The policies.
const (
	Heuristic Overcommit = iota // refuse only what could never fit
	Always                      // never refuse
	Strict                      // promise only what can be delivered
)

// A cost is the most memory that something can come to need.
type cost struct {
	pages  Pages // in RAM or in swap
	tables Pages // in RAM
}

func (c cost) plus(d cost) cost  { return cost{c.pages + d.pages, c.tables + d.tables} }
func (c cost) minus(d cost) cost { return cost{c.pages - d.pages, c.tables - d.tables} }
func (c cost) total() Pages      { return c.pages + c.tables }

// A ledger records what has been promised.
//
// Under Strict, all promises together stay a reserve short of RAM plus swap,
// and the promised page tables stay a reserve short of RAM. So when no frame is
// free, some frame holds a page that can move, and some slot is free to take it.
// The reserve is also where programs run from the boot disks, uncharged.
type ledger struct {
	mode       Overcommit
	promised   cost
	limit      Pages // on promised.total()
	tableLimit Pages // on promised.tables
	capacity   Pages // RAM plus swap
	files      Pages // the part of promised that files hold
}

func (l *ledger) init(mode Overcommit, frames, slots Pages) {
	reserve := min(max(frames/16, 8), 512)
	*l = ledger{mode: mode, limit: frames + slots - reserve, tableLimit: frames - reserve, capacity: frames + slots}
}

// room returns how much more can be promised.
func (l *ledger) room() Pages {
	if l.mode == Heuristic {
		return l.capacity
	}
	return max(l.limit-l.promised.total(), 0)
}

// SetOvercommit changes the policy for later requests.
func (m *Memory) SetOvercommit(mode Overcommit) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.commit.mode = mode
}

// Page tables are charged exactly. Regions that lie close together share
// tables, so what a range costs depends on its neighbours.

// oneTable reports whether one table of level-0 entries serves both addresses.
func oneTable(a, b Addr) bool { return a^b < 1<<21 }

// tablesShared counts the tables that would serve both the byte before end and the byte at start.
// Each nine leading bits that the two addresses have in common is one more table.
func tablesShared(end, start Addr) Pages {
	differ := (end - 1) ^ start
	return Pages(max(48-bits.Len64(uint64(differ)|1<<20), 0) / 9)
}

// tablesFor counts the tables that r needs and that serve nothing outside vacant, which includes r.
func tablesFor(r, vacant Range) Pages {
	first, last := r.Start, r.End-1
	spanned := Pages(last>>21 - first>>21 + last>>30 - first>>30 + last>>39 - first>>39 + 3)
	return spanned - tablesShared(vacant.Start, r.Start) - tablesShared(r.End, vacant.End) + tablesShared(vacant.Start, vacant.End)
}
