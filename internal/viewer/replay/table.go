package replay

import (
	"iter"
	"maps"
	"slices"
)

const chunkSize = 64

// A table is a sparse array, in which the zero value means "nothing here". Pages and frames come
// in runs, so chunks take a fraction of the memory that a map of single values would.
type table[T comparable] map[uint64]*[chunkSize]T

func (t table[T]) set(index uint64, value T) {
	key := index / chunkSize
	chunk := t[key]
	if chunk == nil {
		chunk = new([chunkSize]T)
		t[key] = chunk
	}
	chunk[index%chunkSize] = value

	var nothing T
	if value == nothing && *chunk == [chunkSize]T{} {
		delete(t, key)
	}
}

// all yields what is there, from the lowest index up.
func (t table[T]) all() iter.Seq2[uint64, T] {
	return func(yield func(uint64, T) bool) {
		var nothing T
		for _, key := range slices.Sorted(maps.Keys(t)) {
			for i, value := range t[key] {
				if value != nothing && !yield(key*chunkSize+uint64(i), value) {
					return
				}
			}
		}
	}
}

func (t table[T]) clone() table[T] {
	copied := make(table[T], len(t))
	for key, chunk := range t {
		copied[key] = new(*chunk)
	}
	return copied
}
