package proc

import (
	"slices"
	"testing"
)

func TestIDsGoRoundAndSkipThoseInUse(t *testing.T) {
	k := &Kernel{lastID: KernelPID, threads: map[int]*Thread{3: {}, 4: {}, MaxID - 1: {}}}
	k.processes = []*Process{{PID: 5, Group: 9, Session: 700}}
	var want []int
	for id := KernelPID + 1; id < MaxID; id++ {
		if !slices.Contains([]int{3, 4, 5, 9, 700, MaxID - 1}, id) {
			want = append(want, id)
		}
	}
	for turn := range 3 {
		for i, id := range want {
			if got := k.newID(); got != id {
				t.Fatalf("turn %d, id number %d: got %d, want %d", turn, i, got, id)
			}
		}
		k.threads[want[10]] = &Thread{} // it is still running when the ids come round again
		want = slices.Delete(want, 10, 11)
	}
}
