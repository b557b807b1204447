package sched

// A Queue is a line of tasks. The zero Queue is empty.
type Queue struct{ first, last *Task }

// Empty reports whether no task is in q.
func (q *Queue) Empty() bool { return q.first == nil }

func (q *Queue) push(t *Task) {
	t.queue = q
	t.prev = q.last
	t.next = nil
	if q.last == nil {
		q.first = t
	} else {
		q.last.next = t
	}
	q.last = t
}

func (q *Queue) remove(t *Task) {
	if t.prev == nil {
		q.first = t.next
	} else {
		t.prev.next = t.next
	}
	if t.next == nil {
		q.last = t.prev
	} else {
		t.next.prev = t.prev
	}
	t.queue = nil
	t.prev = nil
	t.next = nil
}
