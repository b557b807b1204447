// Package choose is what mutated source calls to learn which of its mutants is
// on. Each function does what the original code did, unless id is the chosen one.
package choose

import "cmp"

// Marker comes just before the number of the chosen mutant in a program's file.
// A kernel has no environment, so the number is written into a copy of its image.
const Marker = "<which mutant is on?>..."

// Variable names the environment variable that chooses a mutant on the host.
const Variable = "TIDEMARK_MUTANT"

// chosen needs no code to set it up, so it is right from the kernel's first instruction.
var chosen = struct {
	marker [len(Marker)]byte
	id     uint32 // 0 for none
}{marker: [...]byte{
	'<', 'w', 'h', 'i', 'c', 'h', ' ', 'm', 'u', 't', 'a', 'n',
	't', ' ', 'i', 's', ' ', 'o', 'n', '?', '>', '.', '.', '.',
}}

// On reports whether id is the chosen mutant.
func On(id uint32) bool { return chosen.id == id }

// Less is a < b. Its mutant moves the boundary, as do those of the next three.
func Less[T cmp.Ordered](id uint32, a, b T) bool { return a < b || On(id) && a == b }

// AtMost is a <= b.
func AtMost[T cmp.Ordered](id uint32, a, b T) bool { return a < b || !On(id) && a == b }

// Greater is a > b.
func Greater[T cmp.Ordered](id uint32, a, b T) bool { return Less(id, b, a) }

// AtLeast is a >= b.
func AtLeast[T cmp.Ordered](id uint32, a, b T) bool { return AtMost(id, b, a) }

type integer interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr
}

// Plus is a + b.
func Plus[T integer](id uint32, a, b T) T { return either(id, a+b, a-b) }

// Minus is a - b.
func Minus[T integer](id uint32, a, b T) T { return either(id, a-b, a+b) }

// Min is the built-in min.
func Min[T cmp.Ordered](id uint32, first T, rest ...T) T {
	for _, next := range rest {
		first = either(id, min(first, next), max(first, next))
	}
	return first
}

// Max is the built-in max.
func Max[T cmp.Ordered](id uint32, first T, rest ...T) T {
	for _, next := range rest {
		first = either(id, max(first, next), min(first, next))
	}
	return first
}

type address[T any] interface {
	PageUp() T
	PageDown() T
}

// PageUp is a.PageUp().
func PageUp[T address[T]](id uint32, a T) T { return either(id, a.PageUp(), a.PageDown()) }

// PageDown is a.PageDown().
func PageDown[T address[T]](id uint32, a T) T { return either(id, a.PageDown(), a.PageUp()) }

// Error is err. Its mutant is the zero value, which means success.
func Error[T any](id uint32, err T) T {
	var success T
	return either(id, err, success)
}

func either[T any](id uint32, original, mutant T) T {
	if On(id) {
		return mutant
	}
	return original
}
