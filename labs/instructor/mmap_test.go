//go:build slow

package instructor

func init() {
	mistakes["mmap"] = []mistake{
		{
			name:  "the offset is ignored",
			right: "Offset: request.Offset}",
			wrong: "Offset: 0}",
		},
		{
			name:  "the offset is truncated to 32 bits",
			right: "offset := reg.OffsetOf(page)",
			wrong: "offset := Addr(uint32(reg.OffsetOf(page)))",
		},
		{
			name:  "truncation skips private mappings",
			right: "o.mem.addressSpaceOf(reg).unmapPages(reg.AddressesOf(gone))",
			wrong: "if reg.Shared {\n\t\t\to.mem.addressSpaceOf(reg).unmapPages(reg.AddressesOf(gone))\n\t\t}",
		},
		{
			name:  "a private mapping needs a writable descriptor",
			right: "request.Shared && !f.CanWrite()",
			wrong: "!f.CanWrite()",
		},
	}
}
