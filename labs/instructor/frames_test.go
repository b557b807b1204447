//go:build slow

package instructor

func init() {
	mistakes["frames"] = []mistake{
		{
			name:  "a range runs one frame over",
			right: "a.untouched == a.usable[a.stretch].End",
			wrong: "a.untouched > a.usable[a.stretch].End",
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
			right: "\tf := a.freed\n",
			wrong: "\tf := a.freed\n\tfor f != 0 {\n\t}\n",
		},
	}
}
