// Package replay keeps the state of memory that a trace's events add up to, so that
// a page can begin in the middle of a trace. The state grows with the machine's memory, not the trace.
//
// The viewer's model.js replays in the same way, and a test in Chromium checks that the two agree.
package replay

import (
	"maps"
	"path"
	"slices"
	"strings"
	"unique"

	"tidemark/trace"
)

// A Process is one that has not exited.
type Process struct {
	PID    int    `json:"pid"`
	Name   string `json:"name"`
	Space  int    `json:"space"`
	Parent int    `json:"parent"`
	Family int    `json:"family"` // the number of the exec event that it descends from by fork alone
}

// A Command is the latest note that was more than a remark.
type Command struct {
	PID  int    `json:"pid"`
	Text string `json:"text"`
}

type frame struct {
	use          unique.Handle[string] // half the size of a string, and there may be millions
	addr         trace.Hex
	space, level int32
}

// A verdict is what the replacement policy last decided about a frame.
type verdict uint8

const (
	unseen verdict = iota
	spared
	chosen
)

// A State is memory after some number of events.
type State struct {
	Events  int // how many have been applied
	Command Command

	processes map[int]Process
	spaces    map[int]*space
	frames    table[frame]
	verdicts  table[verdict]
	hand      trace.Change // the latest "chance" or "hand"
}

// New returns the state before the first event.
func New() *State {
	return &State{
		processes: map[int]Process{},
		spaces:    map[int]*space{},
		frames:    table[frame]{},
		verdicts:  table[verdict]{},
	}
}

// Apply moves s on by one event.
func (s *State) Apply(e *trace.Event) {
	s.Events++
	s.Edit(e.Changes)
	p := s.processes[e.PID]
	switch e.Kind {
	case "exec":
		_, name := path.Split(e.Path)
		s.processes[e.PID] = Process{PID: e.PID, Name: name, Space: e.Space, Parent: p.Parent, Family: s.Events}
	case "fork":
		s.processes[e.Child] = Process{PID: e.Child, Name: p.Name, Space: e.ChildSpace, Parent: e.PID, Family: p.Family}
	case "exit":
		delete(s.processes, e.PID)
		if s.Command.PID == e.PID {
			s.Command = Command{}
		}
	case "note":
		if !strings.HasPrefix(e.Text, "#") {
			s.Command = Command{PID: e.PID, Text: e.Text}
		}
	}
}

// Edit applies changes that come ahead of their event.
func (s *State) Edit(changes []trace.Change) {
	for _, c := range changes {
		s.change(c)
	}
}

func (s *State) change(c trace.Change) {
	switch c.Op {
	case "frame":
		s.changeFrame(c)
	case "chance":
		s.verdicts.set(uint64(c.Frame), spared)
		s.hand = c
	case "hand":
		s.verdicts.set(uint64(c.Frame), chosen)
		s.hand = c
	case "gone":
		delete(s.spaces, c.Space)
	case "entry", "region", "unmap", "heap", "quota", "place":
		if s.spaces[c.Space] == nil {
			s.spaces[c.Space] = newSpace()
		}
		s.spaces[c.Space].apply(c)
	}
}

func (s *State) changeFrame(c trace.Change) {
	number := uint64(c.Frame)
	if c.Use == "free" || c.Use == "" {
		s.frames.set(number, frame{})
		return
	}
	s.frames.set(number, frame{use: unique.Make(c.Use), addr: c.Addr, space: int32(c.Space), level: int32(c.Level)})
	s.verdicts.set(number, unseen)
}

// Processes returns them in the order of their IDs.
func (s *State) Processes() []Process {
	return slices.SortedFunc(maps.Values(s.processes), func(a, b Process) int { return a.PID - b.PID })
}

// Describe emits changes that would make this state from nothing.
func (s *State) Describe(emit func(trace.Change)) {
	for number, f := range s.frames.all() {
		emit(trace.Change{Op: "frame", Frame: int64(number), Use: f.use.Value(), Addr: f.addr, Space: int(f.space), Level: int(f.level)})
	}
	for _, id := range slices.Sorted(maps.Keys(s.spaces)) {
		s.spaces[id].describe(id, emit)
	}
	for number, v := range s.verdicts.all() {
		op := "chance"
		if v == chosen {
			op = "hand"
		}
		emit(trace.Change{Op: op, Frame: int64(number)})
	}
	if s.hand.Op != "" {
		emit(trace.Change{Op: "hand-at", Frame: s.hand.Frame}) // the viewer's own: it moves the hand and sets no verdict
	}
}

// Clone returns a copy that shares nothing with s.
func (s *State) Clone() *State {
	copied := *s
	copied.processes = maps.Clone(s.processes)
	copied.frames = s.frames.clone()
	copied.verdicts = s.verdicts.clone()
	copied.spaces = make(map[int]*space, len(s.spaces))
	for id, sp := range s.spaces {
		copied.spaces[id] = sp.clone()
	}
	return &copied
}
