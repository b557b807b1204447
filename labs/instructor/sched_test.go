//go:build slow

package instructor

func init() {
	mistakes["sched"] = []mistake{
		{
			name:  "a sleeping task keeps its old vruntime",
			right: "max(t.vruntime, q.minVruntime-wakeupBonus)",
			wrong: "t.vruntime",
		},
		{
			name:  "a short sleep resets vruntime",
			right: "max(t.vruntime, q.minVruntime-wakeupBonus)",
			wrong: "q.minVruntime - wakeupBonus",
		},
		{
			name:  "a new task starts with a vruntime of zero",
			right: "q.minVruntime + virtualTime(t, TimeSlice)",
			wrong: "0",
		},
		{
			name:  "every run is charged a whole time slice",
			right: "t.vruntime += virtualTime(t, d)",
			wrong: "t.vruntime += virtualTime(t, TimeSlice)",
		},
	}
}
