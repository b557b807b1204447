package release1

import (
	"reflect"
	"strings"
	"testing"

	"tidemark/trace"
)

// everyKey is a trace of version 1 that uses each of the format's keys.
const everyKey = `{"format":"tidemark-trace","version":1,"frames":2,"slots":3,"commit_limit":4}
{"event":"call","pid":2,"space":1,"call":"brk","args":["0x10"],"result":"0x20","errno":"EINVAL","cause":"below-start","reason":"why"}
{"event":"fault","addr":"0x1000","access":"write","served":"zero-filled","committed":5,"swapped":6}
{"event":"evict","frame":7,"slot":0}
{"event":"fork","child":3,"child_space":2}
{"event":"exec","path":"/bin/sh","changes":[{"op":"frame","frame":8,"use":"table","level":4},{"op":"entry","space":2,"entry":"0x7"}]}
{"event":"exit","changes":[{"op":"region","addr":"0x1","end":"0x2","perm":"rw-","name":"n","shared":true},{"op":"heap","limit":"0x3"}]}
{"event":"end","status":9}
`

func TestReadVersion1(t *testing.T) {
	slot := int64(0)
	want := &trace.Trace{
		Header: trace.Header{Format: "tidemark-trace", Version: 1, Frames: 2, Slots: 3, CommitLimit: 4},
		Events: []trace.Event{
			{
				Kind: "call", PID: 2, Space: 1, Call: "brk", Args: []trace.Hex{0x10}, Result: 0x20,
				Errno: "EINVAL", Cause: "below-start", Reason: "why",
			},
			{Kind: "fault", Addr: 0x1000, Access: "write", Served: "zero-filled", Committed: 5, Swapped: 6},
			{Kind: "evict", Frame: 7, Slot: &slot},
			{Kind: "fork", Child: 3, ChildSpace: 2},
			{Kind: "exec", Path: "/bin/sh", Changes: []trace.Change{
				{Op: "frame", Frame: 8, Use: "table", Level: 4},
				{Op: "entry", Space: 2, Entry: 7},
			}},
			{Kind: "exit", Changes: []trace.Change{
				{Op: "region", Addr: 1, End: 2, Perm: "rw-", Name: "n", Shared: true},
				{Op: "heap", Limit: 3},
			}},
			{Kind: "end", Status: 9},
		},
	}
	got, err := trace.Read(strings.NewReader(everyKey))
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v\nwant %+v", got, err, want)
	}

	cut, err := trace.Read(strings.NewReader(everyKey[:len(everyKey)-5]))
	if err != nil || !cut.Cut || len(cut.Events) != len(want.Events)-1 {
		t.Errorf("cut in its last line, it gave %+v, %v", cut, err)
	}
	if text := trace.Hex(0xabc).String(); text != "0xabc" {
		t.Errorf("0xabc is written %s", text)
	}
}
