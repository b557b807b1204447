package main

import (
	"fmt"
	"slices"
)

// cpubench runs two threads on one CPU and then on two. A row's target is for the gain from the second.
var cpubench = suite{name: "cpubench", rows: append(rows(1.6, "compute"), rows(0, "null_calls map_and_unmap")...)}

// A scaling is what cpubench gave on one kernel.
type scaling struct{ one, two samples }

func (s scaling) gain(name string) float64 { return slices.Min(s.one[name]) / slices.Min(s.two[name]) }

func (s scaling) times(name string) string {
	return show(slices.Min(s.one[name])) + ", " + show(slices.Min(s.two[name]))
}

func printScaling(scratch string) {
	cpubench.build(scratch)
	results := map[string]scaling{tidemark: {one: samples{}, two: samples{}}, linux: {one: samples{}, two: samples{}}}
	for range rounds {
		for launcher, s := range results {
			s.one.add(run(launcher, "--cpus", "1", cpubench.program).out)
			s.two.add(run(launcher, "--cpus", "2", cpubench.program).out)
		}
	}
	theirs, ours := results[linux], results[tidemark]
	fmt.Print("| Two threads | Linux, on 1 and 2 CPUs | Gain | Tidemark, on 1 and 2 | Gain | Target |\n|---|--:|--:|--:|--:|--:|\n")
	for _, r := range cpubench.rows {
		fmt.Printf("| `%s` | %s | %.2f | %s | %s |\n",
			r.name, theirs.times(r.name), theirs.gain(r.name), ours.times(r.name), against(ours.gain(r.name), r.target))
	}
	fmt.Println()
}
