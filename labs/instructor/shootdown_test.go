//go:build slow

package instructor

func init() {
	mistakes["shootdown"] = []mistake{
		{
			name:  "nobody is awaited",
			right: "\tfor c := range stopped.All() {\n\t\tt.cpus.Await(c)\n\t}\n",
			wrong: "",
		},
		{
			name:  "only those in ring 3 are told",
			right: "\t\tif t.mayCache(c, root) {\n\t\t\tt.each[c].note(addr)",
			wrong: "\t\tif t.mayCache(c, root) && t.cpus.InRing3(c) {\n\t\t\tt.each[c].note(addr)",
		},
		{
			name:  "a full list drops the page",
			right: "\t\tb.allStale = true\n",
			wrong: "",
		},
		{
			name:  "the list has no end",
			right: "len(b.stale) == maxStale",
			wrong: "false",
		},
	}
}
