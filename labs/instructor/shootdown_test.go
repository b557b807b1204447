//go:build slow

package instructor

func init() {
	mistakes["shootdown"] = []mistake{
		{
			name:  "Stop does not wait for the other CPUs",
			right: "\tfor c := range stopped.All() {\n\t\tt.cpus.Await(c)\n\t}\n",
			wrong: "",
		},
		{
			name:  "only CPUs in user mode record the change",
			right: "\t\tif t.mayCache(c, root) {\n\t\t\tt.each[c].note(addr)",
			wrong: "\t\tif t.mayCache(c, root) && t.cpus.InRing3(c) {\n\t\t\tt.each[c].note(addr)",
		},
		{
			name:  "a full list drops the page",
			right: "\t\tb.allStale = true\n",
			wrong: "",
		},
		{
			name:  "the list of stale pages has no limit",
			right: "len(b.stale) == maxStale",
			wrong: "false",
		},
	}
}
