package proc

import "slices"

// without removes item, which must be in list. The Limits count only the current length of lists, so it also replaces an array
// that has become mostly empty.
func without[T comparable](list []T, item T) []T {
	i := slices.Index(list, item)
	list = slices.Delete(list, i, i+1)
	if cap(list) > 4*len(list)+16 {
		return append([]T(nil), list...)
	}
	return list
}
