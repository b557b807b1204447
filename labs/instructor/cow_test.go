//go:build slow

package instructor

func init() {
	mistakes["cow"] = []mistake{
		{
			name:  "only a writable entry is counted",
			right: "\t\tm.frames.Hold(e.Frame())\n\t\tif e.Has(pagetable.Writable) {\n",
			wrong: "\t\tif e.Has(pagetable.Writable) {\n\t\t\tm.frames.Hold(e.Frame())\n",
		},
		{
			name:  "4,095 bytes are copied",
			right: "m.ram.Bytes(old)[:])",
			wrong: "m.ram.Bytes(old)[:PageSize-1])",
		},
		{
			name:  "the parent keeps write access",
			right: "\t\ts.share(page, e)\n",
			wrong: "\t\twas := *e\n\t\ts.share(page, e)\n\t\tdefer func() { *e = was }()\n",
		},
		{
			name:  "a missed TLB flush",
			right: "s.setEntry(e, page, e.Without(pagetable.Writable))",
			wrong: "*e = e.Without(pagetable.Writable)",
		},
		{
			name:  "the old frame leaks",
			right: "\t\tm.release(old)\n",
			wrong: "",
		},
		{
			name:  "the page is evicted while it is copied",
			right: "m.allocateSparing(old)",
			wrong: "m.allocate()",
		},
		{
			name:  "the last sharer copies",
			right: "if m.mayWriteInPlace(old) {",
			wrong: "if false {",
		},
	}
}
