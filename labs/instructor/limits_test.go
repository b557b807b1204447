//go:build slow

package instructor

func init() {
	mistakes["limits"] = []mistake{
		{
			name:  "a size is cut to 32 bits",
			right: "(s.size+d.size).Bytes() >",
			wrong: "uint64(uint32((s.size+d.size).Bytes())) >",
		},
		{
			name:  "a cost is cut to 32 bits",
			right: "after.Total() > l.Limit()",
			wrong: "page.Count(uint32(after.Total())) > l.Limit()",
		},
		{
			name:  "page tables may fill RAM",
			right: "c.Tables > 0 && after.Tables > l.Frames-l.reserve()",
			wrong: "false",
		},
		{
			name:  "alone forgets its own charge",
			right: "alone.promised = a.held",
			wrong: "alone.promised = Cost{}",
		},
	}
}
