//go:build slow

package instructor

func init() {
	mistakes["cow"] = []mistake{
		{
			name:  "only a writable PTE gets a reference",
			right: "\t\tm.frames.IncRef(pte.Frame())\n\t\tif pte.Has(pagetable.Writable) {\n",
			wrong: "\t\tif pte.Has(pagetable.Writable) {\n\t\t\tm.frames.IncRef(pte.Frame())\n",
		},
		{
			name:  "4,095 bytes are copied",
			right: "m.ram.Bytes(old)[:])",
			wrong: "m.ram.Bytes(old)[:PageSize-1])",
		},
		{
			name:  "the parent keeps write access",
			right: "\t\ts.sharePage(page, pte)\n",
			wrong: "\t\twas := *pte\n\t\ts.sharePage(page, pte)\n\t\tdefer func() { *pte = was }()\n",
		},
		{
			name:  "a missed TLB flush",
			right: "s.setPTE(pte, page, pte.Without(pagetable.Writable))",
			wrong: "*pte = pte.Without(pagetable.Writable)",
		},
		{
			name:  "the old frame leaks",
			right: "\t\tm.decRef(old)\n",
			wrong: "",
		},
		{
			name:  "the page is evicted while it is copied",
			right: "m.allocateWithPinned(old)",
			wrong: "m.allocate()",
		},
		{
			name:  "a frame with one reference is copied",
			right: "if m.mayWriteInPlace(old) {",
			wrong: "if false {",
		},
	}
}
