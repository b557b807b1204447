// Package ipc is System V inter-process communication: shared memory (shm.go),
// semaphores (sem.go) and message queues (msg.go). Linux has these in its folder ipc, and xv6 has none.
//
// Each object has an ID, may have a key by which unrelated processes find it, and
// lasts until a program removes it. Nothing here sleeps: package syscall does that.
//
// Courses set exercises on these calls, but nothing else in the kernel depends on them, so a first reading can skip them.
package ipc

import (
	"slices"
	"time"

	"tidemark/abi"
	"tidemark/mm"
)

// Limits bound what IPC objects keep on the kernel's heap.
type Limits struct {
	Segments      int
	SemaphoreSets int
	Semaphores    int // in all sets
	Undos         int // semaphores that some process has changed with SEM_UNDO
	Queues        int
	Messages      int // in all queues. An empty queue takes one more
}

// A Namespace is all the IPC objects of a machine: Linux's ipc_namespace.
type Namespace struct {
	mem    *mm.Memory
	now    func() time.Duration // since 1970
	limits Limits

	segments table[*Segment]
	sets     table[*SemaphoreSet]
	queues   table[*Queue]

	semaphores, undos, messages int // in use
}

// New returns a namespace with no objects.
func New(mem *mm.Memory, now func() time.Duration, limits Limits) *Namespace {
	return &Namespace{mem: mem, now: now, limits: limits}
}

// Usage returns how much of each limit is in use.
func (ns *Namespace) Usage() Limits {
	ns.forgetDetachedSegments()
	return Limits{
		Segments: len(ns.segments.objects), SemaphoreSets: len(ns.sets.objects), Queues: len(ns.queues.objects),
		Semaphores: ns.semaphores, Undos: ns.undos, Messages: ns.messages,
	}
}

// Clear removes every object, so that what is still in use afterwards is a leak.
func (ns *Namespace) Clear() {
	for _, s := range ns.segments.objects {
		s.Remove()
	}
	for _, s := range slices.Clone(ns.sets.objects) {
		s.Remove()
	}
	for _, q := range slices.Clone(ns.queues.objects) {
		q.Remove()
	}
}

func (ns *Namespace) seconds() int64 { return int64(ns.now() / time.Second) }

const permissionBits = 0o777

// A header is what every kind of object has.
type header struct {
	ns   *Namespace
	id   int
	perm abi.IPCPerm
}

func (h *header) head() *header { return h }

// ID returns the number by which programs name the object.
func (h *header) ID() int { return h.id }

// setPerm is the part of IPC_SET that every kind of object has.
func (h *header) setPerm(to abi.IPCPerm) {
	h.perm.UID = to.UID
	h.perm.GID = to.GID
	h.perm.Mode = h.perm.Mode&^permissionBits | to.Mode&permissionBits
}

// A table holds the objects of one kind.
type table[T interface{ head() *header }] struct {
	objects []T
	lastID  int
}

// byID fails with EINVAL if there is no such object.
func (t *table[T]) byID(id int) (object T, err error) {
	for _, o := range t.objects {
		if o.head().id == id {
			return o, nil
		}
	}
	return object, abi.EINVAL
}

// byKey applies the rules that shmget, semget and msgget share. If it finds nothing and has no error, the caller creates the object.
func (t *table[T]) byKey(key int32, flags int) (object T, found bool, err error) {
	if key == abi.IPC_PRIVATE {
		return object, false, nil
	}
	i := slices.IndexFunc(t.objects, func(o T) bool { return o.head().perm.Key == key })
	switch {
	case i < 0 && flags&abi.IPC_CREAT == 0:
		return object, false, abi.ENOENT
	case i < 0:
		return object, false, nil
	case flags&abi.IPC_CREAT != 0 && flags&abi.IPC_EXCL != 0:
		return object, false, abi.EEXIST
	}
	return t.objects[i], true, nil
}

// add gives a new object its header, and returns its ID.
func (t *table[T]) add(ns *Namespace, object T, key int32, flags int) int {
	t.lastID++
	*object.head() = header{ns: ns, id: t.lastID, perm: abi.IPCPerm{Key: key, Mode: uint32(flags & permissionBits)}}
	t.objects = append(t.objects, object)
	return t.lastID
}

func (t *table[T]) remove(id int) {
	t.objects = deleteFunc(t.objects, func(o T) bool { return o.head().id == id })
}

// deleteFunc is slices.DeleteFunc, but gives up an array that has become mostly empty. The Limits count only what lists hold now.
func deleteFunc[T any](list []T, unwanted func(T) bool) []T {
	list = slices.DeleteFunc(list, unwanted)
	if cap(list) > 4*len(list)+4 {
		return slices.Clone(list)
	}
	return list
}
