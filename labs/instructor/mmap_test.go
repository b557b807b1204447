//go:build slow

package instructor

func init() {
	mistakes["mmap"] = []mistake{
		{
			name:  "the offset is ignored",
			right: "Offset: m.Offset}",
			wrong: "Offset: 0}",
		},
		{
			name:  "the offset is cut to 32 bits",
			right: "offset := g.OffsetOf(page)",
			wrong: "offset := Addr(uint32(g.OffsetOf(page)))",
		},
		{
			name:  "a cut spares private views",
			right: "o.mem.spaceOf(g).dropPages(g.Showing(gone))",
			wrong: "if g.Shared {\n\t\t\to.mem.spaceOf(g).dropPages(g.Showing(gone))\n\t\t}",
		},
		{
			name:  "a private view needs a writable descriptor",
			right: "m.Shared && !f.CanWrite()",
			wrong: "!f.CanWrite()",
		},
	}
}
