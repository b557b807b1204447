//go:build slow

package instructor

func init() {
	mistakes["lazy"] = []mistake{
		{
			name:  "a page is not zeroed",
			right: "s.mem.ram.Clear(f)",
			wrong: "",
		},
		{
			name:  "the last byte is not zeroed",
			right: "s.mem.ram.Clear(f)",
			wrong: "clear(s.mem.ram.Bytes(f)[:PageSize-1])",
		},
		{
			name:  "the stack stops a page short",
			right: "uint64(stack.End-page) > s.limit",
			wrong: "uint64(stack.End-page) >= s.limit",
		},
		{
			name:  "a read allocates a frame",
			right: "if access != Write {",
			wrong: "if false {",
		},
	}
}
