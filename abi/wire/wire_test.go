package wire

import (
	"reflect"
	"testing"
)

// Any input that decodes must give the same value after it is encoded and decoded again.
func FuzzDecode(f *testing.F) {
	f.Add(Manifest{Files: []File{{Path: "/a", Mode: 0o100644, Block: 1, Size: 5000, Target: "", Modified: 9}, {Path: "/b", Target: "a"}}, Args: []string{"a", ""}, Env: []string{"K=v"}}.Encode())
	f.Add((&Record{Kind: RecordCall, PID: 2, Args: []uint64{1 << 63, 0}, Name: "brk"}).Append(nil))
	f.Fuzz(func(t *testing.T, b []byte) {
		if m, err := DecodeManifest(b, 100); err == nil {
			if again, err := DecodeManifest(m.Encode(), 100); err != nil || !reflect.DeepEqual(m, again) {
				t.Errorf("%+v came back as %+v, %v", m, again, err)
			}
		}
		if r, _, err := DecodeRecord(b); err == nil {
			if again, rest, err := DecodeRecord(r.Append(nil)); err != nil || len(rest) > 0 || !reflect.DeepEqual(r, again) {
				t.Errorf("%+v came back as %+v, %v", r, again, err)
			}
		}
	})
}
