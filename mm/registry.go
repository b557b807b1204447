package mm

import "iter"

// An ID names a space or an object where a pointer cannot go, as in the frame table. It is never 0.
type ID uint32

// A registry maps IDs to things, and reuses the IDs of those that are gone.
type registry[T any] struct {
	items []*T // by ID - 1
	spare []ID
}

func (r *registry[T]) add(item *T) ID {
	if len(r.spare) == 0 {
		r.items = append(r.items, item)
		return ID(len(r.items))
	}
	last := len(r.spare) - 1
	id := r.spare[last]
	r.spare = r.spare[:last]
	r.items[id-1] = item
	return id
}

// get returns the thing that has id now, or nil.
func (r *registry[T]) get(id ID) *T { return r.items[id-1] }

func (r *registry[T]) remove(id ID) {
	r.items[id-1] = nil
	r.spare = append(r.spare, id)
}

func (r *registry[T]) count() int { return len(r.items) - len(r.spare) }

// after returns the ID that follows id, going round. It may be one that is not in use.
func (r *registry[T]) after(id ID) ID { return id%ID(len(r.items)) + 1 }

func (r *registry[T]) all() iter.Seq[*T] {
	return func(yield func(*T) bool) {
		for _, item := range r.items {
			if item != nil && !yield(item) {
				return
			}
		}
	}
}
