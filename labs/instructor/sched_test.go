//go:build slow

package instructor

func init() {
	mistakes["sched"] = []mistake{
		{
			name:  "a sleeper saves up",
			right: "max(t.vruntime, q.minVruntime-wakeupBonus)",
			wrong: "t.vruntime",
		},
		{
			name:  "a nap wipes the slate",
			right: "max(t.vruntime, q.minVruntime-wakeupBonus)",
			wrong: "q.minVruntime - wakeupBonus",
		},
		{
			name:  "a new task starts at zero",
			right: "q.minVruntime + virtualTime(t, TimeSlice)",
			wrong: "0",
		},
		{
			name:  "every turn costs a whole slice",
			right: "t.vruntime += virtualTime(t, d)",
			wrong: "t.vruntime += virtualTime(t, TimeSlice)",
		},
	}
}
