//go:build slow

package instructor

func init() {
	mistakes["swap"] = []mistake{
		{
			name:  "a shared frame is never evicted",
			right: "m.frames.RefCount(f) == 0 {",
			wrong: "m.frames.RefCount(f) != 1 {",
		},
		{
			name:  "a file's page is never evicted",
			right: "use != PrivatePage && use != ObjectPage",
			wrong: "use != PrivatePage",
		},
		{
			name:  "a missed TLB flush",
			right: "ref.space.tlb.Invalidate(ref.page)",
			wrong: "",
		},
		{
			name:  "no second chance",
			right: " && !frames.TestAndClearAccessed(f)",
			wrong: "",
		},
		{
			name:  "a leaked swap slot",
			right: "\t\tm.slots.DecRef(slot)\n\t\tm.counts.SwapIns++\n\t\tpage",
			wrong: "\t\tm.counts.SwapIns++\n\t\tpage",
		},
	}
}
