package watch

import (
	"io"
	"net/http"
	"time"

	"tidemark/internal/viewer/view"
)

// A page keeps all that it is sent. Past these it is told to begin again from the backlog, which bounds its memory.
const (
	pageEvents = 4 * keptEvents
	pageBytes  = 4 * keptBytes
)

// pause gathers a burst of events into one update.
const pause = 50 * time.Millisecond

// A follower is one browser's place in the trace.
type follower struct {
	title         string
	seen          int
	events, bytes int // what its page holds
}

// serveFeed writes to one browser until the machine stops or the browser goes.
func (s *Server) serveFeed(w http.ResponseWriter, r *http.Request) {
	select {
	case s.browsers <- struct{}{}:
		defer func() { <-s.browsers }()
	default:
		http.Error(w, "Too many pages are watching this machine.", http.StatusServiceUnavailable)
		return
	}
	w.Header().Set("Content-Type", "application/jsonl")
	control := http.NewResponseController(w)
	f := follower{title: s.title, seen: nothingSeen}
	for {
		u := s.backlog.since(f.seen)
		_ = control.SetWriteDeadline(time.Now().Add(idleTimeout)) // if the connection has gone, the write says so
		if err := f.send(w, u); err != nil {
			return
		}
		if err := control.Flush(); err != nil || u.stopped {
			return
		}
		select {
		case <-u.news:
			time.Sleep(pause)
		case <-r.Context().Done():
			return
		}
	}
}

func (f *follower) send(w io.Writer, u update) error {
	if u.restart != nil {
		f.events = 0
		f.bytes = 0
		start := view.Start{Title: f.title, Header: u.header, Show: "program", Live: true}
		if err := view.WriteStart(w, start, u.restart); err != nil {
			return err
		}
	}
	for _, line := range u.lines {
		if _, err := w.Write(line); err != nil {
			return err
		}
		f.events++
		f.bytes += len(line)
	}
	f.seen = u.seen
	if f.events > pageEvents || f.bytes > pageBytes {
		f.seen = nothingSeen
	}
	if u.stopped {
		return view.WriteStop(w, view.Stop{Events: f.events})
	}
	return nil
}
