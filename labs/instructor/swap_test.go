//go:build slow

package instructor

func init() {
	mistakes["swap"] = []mistake{
		{
			name:  "a shared frame never leaves",
			right: "m.frames.Refs(f) == 0 {",
			wrong: "m.frames.Refs(f) != 1 {",
		},
		{
			name:  "a file's page never leaves",
			right: "use != PrivatePage && use != ObjectPage",
			wrong: "use != PrivatePage",
		},
		{
			name:  "a missed TLB flush",
			right: "at.space.tlb.Forget(at.page)",
			wrong: "",
		},
		{
			name:  "no second chance",
			right: " && !frames.WasUsed(f)",
			wrong: "",
		},
		{
			name:  "a leaked slot",
			right: "\t\tm.slots.Drop(slot)\n\t\tm.counts.SwapIns++\n\t\tpage",
			wrong: "\t\tm.counts.SwapIns++\n\t\tpage",
		},
	}
}
