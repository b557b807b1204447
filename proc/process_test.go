package proc

import (
	"slices"
	"testing"
)

func TestIDsWrapAroundAndSkipThoseInUse(t *testing.T) {
	k := &Kernel{lastID: KernelPID, threads: map[int]*Thread{3: {}, 4: {}, MaxID - 1: {}}}
	k.processes = []*Process{{PID: 5, Group: 9, Session: 700}}
	var want []int
	for id := KernelPID + 1; id < MaxID; id++ {
		if !slices.Contains([]int{3, 4, 5, 9, 700, MaxID - 1}, id) {
			want = append(want, id)
		}
	}
	for round := range 3 {
		for i, id := range want {
			if got := k.newID(); got != id {
				t.Fatalf("round %d, id number %d: got %d, want %d", round, i, got, id)
			}
		}
		k.threads[want[10]] = &Thread{} // this thread is still running when the IDs wrap around
		want = slices.Delete(want, 10, 11)
	}
}
