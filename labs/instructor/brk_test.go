//go:build slow

package instructor

func init() {
	mistakes["brk"] = []mistake{
		{
			name:  "an off-by-one page",
			right: "lost := Range{Start: addr.PageUp()",
			wrong: "lost := Range{Start: addr.PageDown()",
		},
		{
			name:  "the limit is a byte short",
			right: "d.dataSize(s.image, addr); size > dataLimit",
			wrong: "d.dataSize(s.image, addr); size >= dataLimit",
		},
		{
			name:  "the limit is cut to 32 bits",
			right: "dataLimit := s.limit(abi.RLIMIT_DATA)",
			wrong: "dataLimit := uint64(uint32(s.limit(abi.RLIMIT_DATA)))",
		},
		{
			name:  "a mapping above counts as in the shrink",
			right: "s.regions.IsFree(lost)",
			wrong: "s.regions.From(lost.Start).Start > lost.End",
		},
		{
			name:  "Sbrk returns the new break",
			right: "\t}\n\treturn old, nil\n}",
			wrong: "\t}\n\treturn addr, nil\n}",
		},
		{
			name:  "Sbrk(0) asks the kernel",
			right: "\tif incr == 0 {\n\t\treturn old, nil\n\t}\n",
			wrong: "",
		},
	}
}
