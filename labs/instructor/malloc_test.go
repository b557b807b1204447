//go:build slow

package instructor

func init() {
	mistakes["malloc"] = []mistake{
		{
			name:  "no joining with the block below",
			right: "if b.hasFreeBelow() {",
			wrong: "if false {",
		},
		{
			name:  "nothing is given back",
			right: "size <= KeepAtMost ||",
			wrong: "true ||",
		},
		{
			name:  "another's memory is given back",
			right: "return err == nil && brk == h.top.afterHeader()",
			wrong: "return err == nil && brk != 0",
		},
		{
			name:  "the break is taken to be aligned",
			right: "b := firstBlockFrom(brk)",
			wrong: "b := block(brk + headerSize)",
		},
		{
			name:  "new memory is taken to be zero",
			right: "\tb.create(need)\n",
			wrong: "\tb.setSize(need)\n",
		},
		{
			name:  "links are read after they were given back",
			right: "\th.putFence(b)\n",
			wrong: "\th.free.remove(b)\n\th.putFence(b)\n",
		},
		{
			name:  "a huge size wraps around",
			right: "\tif size > MaxSize {\n\t\treturn nil, ErrTooLarge\n\t}\n\tif p == nil {",
			wrong: "\tif p == nil {",
		},
		{
			name:  "a failed Realloc frees the block",
			right: "\tmoved, err := h.Malloc(size)\n\tif err != nil {\n",
			wrong: "\tmoved, err := h.Malloc(size)\n\tif err != nil {\n\t\th.Free(p)\n",
		},
	}
}
