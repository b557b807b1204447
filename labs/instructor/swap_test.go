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
			right: "m.slots.DecRef(slot) // the reference from Alloc. The swap cache now has its own",
			wrong: "",
		},
		{
			name:  "a page stays writable while it is written",
			right: "ev.writeProtect(f)",
			wrong: "",
		},
		{
			name:  "a clean page is written again",
			right: "if access != Write { // a page that is about to be written would leave the swap cache at once",
			wrong: "if false {",
		},
		{
			name:  "a read is mapped over a page that was replaced meanwhile",
			right: "pte == nil || *pte != pagetable.ForSlot(slot) { // another thread",
			wrong: "pte == nil { // another thread",
		},
	}
}
