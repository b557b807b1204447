// Package event has the files that exist only to report events: epoll and eventfd.
package event

import (
	"slices"

	"tidemark/abi"
	"tidemark/fs"
)

// An Epoll is a set of files to watch. It looks at each in turn, which suits the few that a course needs.
type Epoll struct {
	fs.Notifier
	files   *fs.FS
	watches []watch
	next    int // where the next scan starts, so that no file is starved
}

type watch struct {
	file     *fs.File // not a reference: closing the file ends the watch
	fd       int
	event    abi.EpollEvent
	reported bool
	changes  uint64 // the file's count of changes, at the last report
	spent    bool   // a one-shot that has fired
}

// NewEpoll opens an empty set.
func NewEpoll(files *fs.FS) (*fs.File, error) {
	return files.OpenAnonymous("eventpoll", &Epoll{Notifier: files.NewNotifier(), files: files}, 0)
}

// Control adds, changes or removes the watch on f, known as fd.
func (e *Epoll) Control(op, fd int, f *fs.File, event abi.EpollEvent) error {
	if f.Stream == nil || f.Stream.Changes() == nil {
		return abi.EPERM
	}
	if _, nested := f.Stream.(*Epoll); nested {
		return abi.EINVAL
	}
	e.forget(func(w watch) bool { return w.file.IsClosed() })
	same := func(w watch) bool { return w.file == f && w.fd == fd }
	switch i := slices.IndexFunc(e.watches, same); {
	case op < abi.EPOLL_CTL_ADD || op > abi.EPOLL_CTL_MOD:
		return abi.EINVAL
	case op != abi.EPOLL_CTL_ADD && i < 0:
		return abi.ENOENT
	case op == abi.EPOLL_CTL_DEL:
		e.forget(same)
	case op == abi.EPOLL_CTL_MOD:
		e.watches[i] = watch{file: f, fd: fd, event: event}
	case i >= 0:
		return abi.EEXIST
	case !e.files.CountWatches(1):
		return abi.ENOSPC
	default:
		e.watches = append(e.watches, watch{file: f, fd: fd, event: event})
	}
	e.Notify()
	return nil
}

func (e *Epoll) forget(which func(watch) bool) {
	before := len(e.watches)
	e.watches = fs.ShrinkToFit(slices.DeleteFunc(e.watches, which))
	e.files.CountWatches(len(e.watches) - before)
}

// pending returns the events that w has to report.
func (w *watch) pending() uint32 {
	if w.spent || w.file.IsClosed() {
		return 0
	}
	edgeTriggered := w.event.Events&abi.EPOLLET != 0
	if edgeTriggered && w.reported && w.changes == w.file.Stream.Changes().Edges(w.event.Events) {
		return 0
	}
	return w.file.Ready() & (w.event.Events | abi.POLLERR | abi.POLLHUP)
}

// Collect passes each pending event to accept, until accept returns false.
func (e *Epoll) Collect(accept func(abi.EpollEvent) bool) {
	for range e.watches {
		e.next %= len(e.watches)
		w := &e.watches[e.next]
		if events := w.pending(); events != 0 {
			if !accept(abi.EpollEvent{Events: events, Data: w.event.Data}) {
				return
			}
			w.reported = true
			w.changes = w.file.Stream.Changes().Edges(w.event.Events)
			w.spent = w.event.Events&abi.EPOLLONESHOT != 0
		}
		e.next++
	}
}

// Ready reports whether Collect would find anything.
func (e *Epoll) Ready() uint32 {
	if slices.ContainsFunc(e.watches, func(w watch) bool { return w.pending() != 0 }) {
		return abi.POLLIN
	}
	return 0
}

func (e *Epoll) Read([]byte) (int, error)  { return 0, abi.EINVAL }
func (e *Epoll) Write([]byte) (int, error) { return 0, abi.EINVAL }

// Close empties the set.
func (e *Epoll) Close() { e.forget(func(watch) bool { return true }) }
