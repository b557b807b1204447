//go:build slow

package instructor

func init() {
	mistakes["pagetable"] = []mistake{
		{
			name:  "a missed TLB flush",
			right: "\t\tt.mmu.Invalidate(t.root, addr)\n\t}",
			wrong: "\t}",
		},
		{
			name:  "a missed flush of a long range",
			right: "\t\tt.mmu.InvalidateAll(t.root)\n",
			wrong: "",
		},
		{
			name:  "PTEs of swapped-out pages are skipped",
			right: "if *pte != 0 && !yield(addr, pte) {",
			wrong: "if pte.Has(Present) && !yield(addr, pte) {",
		},
		{
			name:  "a PTE points to a freed page table",
			right: "\t*pte = 0\n",
			wrong: "",
		},
	}
}
