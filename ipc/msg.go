package ipc

import (
	"slices"

	"tidemark/abi"
	"tidemark/mm"
	"tidemark/sched"
)

// A Queue is a System V message queue: Linux's msg_queue.
type Queue struct {
	header
	Waiters sched.WaitQueue // woken at every change

	desc     abi.MsgDesc
	messages []message // oldest first
	removed  bool
}

// A message keeps its text in a memory object, so that the text is charged and can be swapped.
type message struct {
	kind int64 // the "type" in msgop(2), which is positive
	text *mm.Object
}

// GetQueue is msgget.
func (ns *Namespace) GetQueue(key int32, flags int) (int, error) {
	q, found, err := ns.queues.byKey(key, flags)
	switch {
	case err != nil:
		return 0, err
	case found:
		return q.id, nil
	case len(ns.queues.objects) >= ns.limits.Queues:
		return 0, abi.ENOSPC
	}
	q = &Queue{desc: abi.MsgDesc{MaxBytes: abi.MSGMNB, ChangeTime: ns.seconds()}}
	return ns.queues.add(ns, q, key, flags), nil
}

// Queue returns the queue with the given ID, or fails with EINVAL.
func (ns *Namespace) Queue(id int) (*Queue, error) { return ns.queues.byID(id) }

// Send adds a message from the process pid. It fails with EAGAIN if the queue is full.
func (q *Queue) Send(kind int64, text []byte, pid int) error {
	size := uint64(len(text))
	// An empty queue always takes one message. So a sender that waits at the machine's limit is woken by its own receiver.
	atLimit := len(q.messages) > 0 && q.ns.messages >= q.ns.limits.Messages
	switch {
	case q.removed:
		return abi.EIDRM
	case q.desc.Bytes+size > q.desc.MaxBytes, uint64(len(q.messages)) >= q.desc.MaxBytes, atLimit:
		return abi.EAGAIN
	}
	object, err := q.ns.mem.NewObject(size)
	if err != nil {
		return err
	}
	if _, err := object.WriteAt(text, 0); err != nil {
		object.DecRef()
		return abi.ENOMEM
	}
	q.messages = append(q.messages, message{kind: kind, text: object})
	q.ns.messages++
	q.desc.Bytes += size
	q.desc.SendTime = q.ns.seconds()
	q.desc.SenderPID = int32(pid)
	q.Waiters.WakeAll()
	return nil
}

// Receive removes a message for the process pid, and copies its text into buf. It fails with ENOMSG if none is of a wanted kind.
func (q *Queue) Receive(wanted int64, flags int, buf []byte, pid int) (kind int64, n int, err error) {
	if q.removed {
		return 0, 0, abi.EIDRM
	}
	i := q.choose(wanted, flags)
	if i < 0 {
		return 0, 0, abi.ENOMSG
	}
	m := q.messages[i]
	if m.text.Size() > uint64(len(buf)) && flags&abi.MSG_NOERROR == 0 {
		return 0, 0, abi.E2BIG
	}
	n, err = m.text.ReadAt(buf, 0)
	if err != nil {
		return 0, 0, err
	}
	q.messages = deleteFunc(q.messages, func(other message) bool { return other == m })
	q.free(m)
	q.desc.ReceiveTime = q.ns.seconds()
	q.desc.ReceiverPID = int32(pid)
	q.Waiters.WakeAll()
	return m.kind, n, nil
}

// choose returns the index of the message that msgrcv takes, or -1.
func (q *Queue) choose(wanted int64, flags int) int {
	if wanted >= 0 { // the oldest of that kind, or of any other, or for 0 of any kind
		except := flags&abi.MSG_EXCEPT != 0
		return slices.IndexFunc(q.messages, func(m message) bool { return wanted == 0 || (m.kind == wanted) != except })
	}
	best := -1 // the oldest of the lowest kind, up to -wanted
	for i, m := range q.messages {
		if -m.kind >= wanted && (best < 0 || m.kind < q.messages[best].kind) {
			best = i
		}
	}
	return best
}

func (q *Queue) free(m message) {
	q.ns.messages--
	q.desc.Bytes -= m.text.Size()
	m.text.DecRef()
}

// Stat is IPC_STAT.
func (q *Queue) Stat() abi.MsgDesc {
	desc := q.desc
	desc.IPCPerm = q.perm
	desc.Messages = uint64(len(q.messages))
	return desc
}

// Set is IPC_SET.
func (q *Queue) Set(to abi.MsgDesc) {
	q.setPerm(to.IPCPerm)
	q.desc.MaxBytes = to.MaxBytes
	q.desc.ChangeTime = q.ns.seconds()
	q.Waiters.WakeAll()
}

// Remove is IPC_RMID. The calls that wait fail with EIDRM.
func (q *Queue) Remove() {
	for _, m := range q.messages {
		q.free(m)
	}
	q.messages = nil
	q.removed = true
	q.ns.queues.remove(q.id)
	q.Waiters.WakeAll()
}
