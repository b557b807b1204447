//go:build slow

package instructor

func init() {
	mistakes["futex"] = []mistake{
		{
			name:  "any return from Wait is taken for a wake",
			right: "if t.futex.bucket == nil {",
			wrong: "if err == nil {",
		},
		{
			name:  "a waiter that gives up stays listed",
			right: "\t\t\tt.leaveFutex()\n\t\t\treturn err",
			wrong: "\t\t\treturn err",
		},
		{
			name:  "a thread that wakes forgets the others",
			right: "m.Word.Swap(contended) != unlocked {\n",
			wrong: "!m.TryLock() {\n\t\tm.Word.CompareAndSwap(locked, contended)\n",
		},
		{
			name:  "everyone is woken",
			right: "m.Word.Wake(1)",
			wrong: "m.Word.Wake(100)",
		},
	}
}
