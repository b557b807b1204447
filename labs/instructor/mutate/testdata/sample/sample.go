// Package sample has something for each kind of mutant, and the syntax that is hard to rewrite.
package sample

import (
	"errors"

	"tidemark/mm/page"
)

const one = 1

func Clamp(n, low, high int) int { return max(low, min(n, high)) }

func Mask(bits int) uint64 { return 1<<bits - one }

func Span(a page.Addr) (start, end page.Addr) { return a.PageDown(), (a + 1).PageUp() }

func Check(n int, strict bool) error {
	if n < 0 ||
		strict && n == 0 {
		return errors.New("too " + "small")
	}
	return nil
}

func Odd(n int) bool {
	switch {
	case n%2 != 0:
		return true
	}
	return false
}

func Sum(list []int) (sum int) {
	defer func() { sum++ }()
	for len(list) > 0 {
		n := list[0]
		list = list[1:]
		if n >= 100 {
			continue
		}
		sum += n
	}
	return sum
}
