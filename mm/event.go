package mm

// A Tracer hears of what happens to memory. It is called with the lock held.
type Tracer interface{ Trace(Event, Totals) }

// An Event is something that happened, or one of the changes that made it up. Changes come first.
type Event struct {
	Kind    EventKind
	Space   ID
	A, B, C uint64
	Object  *Object
}

// An EventKind says what an Event's fields mean.
type EventKind uint8

// The kinds of event.
const (
	EventMachine    EventKind = iota // A frames, B slots, commit limit C
	EventFault                       // address A, access B, Service C
	EventEvict                       // the page at A left frame B for the swap entry C; Space is 0 for an Object's page
	ChangeFrame                      // frame A has use B, for page C of Space (or of that object); a table's level is in C's low bits
	ChangeEntry                      // the entry for page A is B
	ChangeRegion                     // A to B is one region; C is its Perm, Kind<<8 and shared<<16
	ChangeUnmap                      // A to B is in no region
	ChangeSpaceGone                  // Space is no more
)

// Totals are the figures that go with every event.
type Totals struct{ Committed, Swapped Pages }

func (m *Memory) trace(e Event) {
	if m.tracer != nil {
		m.emit(e)
	}
}

// emit stays out of line so that the test for a tracer is all that a hot path holds.
//
//go:noinline
func (m *Memory) emit(e Event) { m.tracer.Trace(e, Totals{m.commit.promised.total(), m.swap.used}) }

func (s *Space) traceEntry(a Addr, e Entry) {
	if s.mem.tracer != nil {
		s.mem.emit(Event{Kind: ChangeEntry, Space: s.id, A: uint64(a), B: uint64(e)})
	}
}

func (s *Space) traceUnmap(r Range) {
	if s.mem.tracer != nil {
		s.mem.emit(Event{Kind: ChangeUnmap, Space: s.id, A: uint64(r.Start), B: uint64(r.End)})
	}
}

func (s *Space) traceRegion(g *region) {
	if s.mem.tracer != nil {
		s.emitRegion(g)
	}
}

func (s *Space) emitRegion(g *region) {
	details := uint64(g.perm) | uint64(g.kind)<<8
	if g.shared {
		details |= 1 << 16
	}
	s.mem.emit(Event{Kind: ChangeRegion, Space: s.id, A: uint64(g.Start), B: uint64(g.End), C: details, Object: g.object})
}
