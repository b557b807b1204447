//go:build slow

package instructor

func init() {
	mistakes["limits"] = []mistake{
		{
			name:  "a size is truncated to 32 bits",
			right: "(s.size+change.size).Bytes() >",
			wrong: "uint64(uint32((s.size+change.size).Bytes())) >",
		},
		{
			name:  "a cost is truncated to 32 bits",
			right: "after.Total() > a.Limit()",
			wrong: "page.Count(uint32(after.Total())) > a.Limit()",
		},
		{
			name:  "page tables may fill RAM",
			right: "c.Tables > 0 && after.Tables > a.Frames-a.reserve()",
			wrong: "false",
		},
		{
			name:  "FitsAlone ignores the account's own charge",
			right: "alone.committed = account.charged",
			wrong: "alone.committed = Cost{}",
		},
	}
}
