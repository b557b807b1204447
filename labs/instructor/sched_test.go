//go:build slow

package instructor

func init() {
	mistakes["sched"] = []mistake{
		{
			name:  "a sleeper saves up",
			right: "max(t.share.clock, p.level-headStart)",
			wrong: "t.share.clock",
		},
		{
			name:  "a nap wipes the slate",
			right: "max(t.share.clock, p.level-headStart)",
			wrong: "p.level - headStart",
		},
		{
			name:  "a new task starts at zero",
			right: "p.level + onItsClock(t, Slice)",
			wrong: "0",
		},
		{
			name:  "every turn costs a whole slice",
			right: "t.share.clock += onItsClock(t, d)",
			wrong: "t.share.clock += onItsClock(t, Slice)",
		},
	}
}
