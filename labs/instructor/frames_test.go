//go:build slow

package instructor

func init() {
	mistakes["frames"] = []mistake{
		{
			name:  "a range runs one frame over",
			right: "a.firstUnused == a.usable[a.rangeIndex].End",
			wrong: "a.firstUnused > a.usable[a.rangeIndex].End",
		},
		{
			name:  "a shared frame is freed",
			right: "if a.refs[f] > 0 {",
			wrong: "if a.refs[f] > 1 {",
		},
		{
			name:  "the free count leaks",
			right: "\ta.free++\n",
			wrong: "",
		},
		{
			name:  "an endless loop",
			right: "\tf := a.freeList\n",
			wrong: "\tf := a.freeList\n\tfor f != 0 {\n\t}\n",
		},
	}
}
