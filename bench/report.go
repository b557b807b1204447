package main

import (
	"fmt"
	"math"
	"slices"
)

func printHeading(title string) {
	fmt.Printf("| %s | Linux | Tidemark | Ratio | Target |\n|---|--:|--:|--:|--:|\n", title)
}

func (s *suite) print(theirs, ours samples) {
	printHeading("`" + s.name + "`")
	var ratios []float64
	for _, r := range s.rows {
		ratios = append(ratios, r.print(theirs, ours))
	}
	fmt.Printf("| Geometric mean | | | %s |\n\n", against(geometricMean(ratios), s.target))
}

// print uses each kernel's best time, because other load on a shared host can only make a run slower.
func (r row) print(theirs, ours samples) (ratio float64) {
	theirTime := slices.Min(theirs[r.name])
	ourTime := slices.Min(ours[r.name])
	ratio = theirTime / ourTime
	fmt.Printf("| `%s` | %s | %s | %s |\n", r.name, show(theirTime), show(ourTime), against(ratio, r.target))
	return ratio
}

// against returns the cells for a ratio and its target, which may be 0 for none.
func against(ratio, target float64) string {
	switch {
	case target == 0:
		return fmt.Sprintf("%.2f |", ratio)
	case ratio < target:
		return fmt.Sprintf("%.2f | %g (missed)", ratio, target)
	}
	return fmt.Sprintf("%.2f | %g", ratio, target)
}

func geometricMean(values []float64) float64 {
	var sum float64
	for _, v := range values {
		sum += math.Log(v)
	}
	return math.Exp(sum / float64(len(values)))
}

// show keeps three significant figures.
func show(nanos float64) string {
	amount := nanos
	for _, unit := range []string{"ns", "µs", "ms"} {
		if amount < 999.5 { // any more would round to four figures
			return fmt.Sprintf("%.3g %s", amount, unit)
		}
		amount /= 1000
	}
	return fmt.Sprintf("%.3g s", amount)
}
