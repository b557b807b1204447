package swap

import (
	"slices"

	"tidemark/mm/frame"
)

// A FIFO is the first-in, first-out Policy: it evicts the page that arrived first, however much that page is used. It exists
// for comparison, on a few frames. Each call takes time proportional to the number of frames.
type FIFO struct {
	queue []frame.Number // the oldest is first
}

func init() {
	Policies["fifo"] = func([]frame.Range) Policy { return new(FIFO) }
}

// Arrived implements Policy.
func (q *FIFO) Arrived(f frame.Number) {
	if i := slices.Index(q.queue, f); i >= 0 {
		q.queue = slices.Delete(q.queue, i, i+1)
	}
	q.queue = append(q.queue, f)
}

// Victim implements Policy.
func (q *FIFO) Victim(frames Frames) (frame.Number, bool) {
	for _, f := range q.queue {
		if frames.Evictable(f) {
			return f, true
		}
	}
	return 0, false
}
