package sample

import "testing"

// TestSample tries no 100 in Sum, so one mutant survives.
func TestSample(t *testing.T) {
	start, end := Span(4097)
	_, next := Span(4096)
	for i, ok := range []bool{
		Clamp(5, 1, 3) == 3,
		Mask(64) == 1<<64-1,
		start == 4096 && end == 8192 && next == 8192,
		Check(-1, false) != nil && Check(0, true) != nil && Check(0, false) == nil && Check(1, true) == nil,
		Odd(1) && !Odd(2),
		Sum([]int{2, 200, 3}) == 6,
	} {
		if !ok {
			t.Errorf("check %d failed", i)
		}
	}
}

func TestUngraded(t *testing.T) { t.Error("only graded tests should run") }
