package commit_test

import (
	"testing"

	. "tidemark/mm/commit"
	"tidemark/mm/page"
)

// promised returns the ledger of a machine with 200 frames and 300 slots, and an account that holds c.
func promised(mode Mode, c Cost) (*Ledger, *Account) {
	l := &Ledger{Mode: mode, Frames: 200, Slots: 300}
	account := l.NewAccount()
	account.Charge(c)
	return l, &account
}

func wantAdmits(t *testing.T, l *Ledger, c Cost, want bool) {
	t.Helper()
	if got := l.Admits(c); got != want {
		t.Errorf("with %+v promised and a limit of %d, Admits(%+v) is %v; want %v", l.Promised(), l.Limit(), c, got, want)
	}
}

func TestAccountsAddUp(t *testing.T) {
	l, a := promised(Strict, Cost{Pages: 10, Tables: 3})
	b := l.NewAccount()
	b.Charge(Cost{Pages: 5, Tables: 1})
	a.Refund(Cost{Pages: 4, Tables: 1})
	if a.Held() != (Cost{Pages: 6, Tables: 2}) || l.Promised() != (Cost{Pages: 11, Tables: 3}) || l.Promised().Total() != 14 {
		t.Errorf("one account holds %+v, and the ledger has %+v", a.Held(), l.Promised())
	}
}

func TestTheLimitLeavesAReserve(t *testing.T) {
	for _, c := range []struct{ frames, least, most page.Count }{{20, 8, 8}, {1600, 50, 200}, {1 << 23, 256, 512}} {
		l := Ledger{Mode: Strict, Frames: c.frames, Slots: 1000}
		if reserve := l.Frames + l.Slots - l.Limit(); reserve < c.least || reserve > c.most {
			t.Errorf("with %d frames the reserve is %d; want from %d to %d", c.frames, reserve, c.least, c.most)
		}
	}
}

func TestStrictPromisesUpToTheLimit(t *testing.T) {
	l, _ := promised(Strict, Cost{Pages: 80, Tables: 5})
	room := l.Limit() - 85
	wantAdmits(t, l, Cost{Pages: room - 1, Tables: 1}, true)
	wantAdmits(t, l, Cost{Pages: room, Tables: 1}, false)
	wantAdmits(t, l, Cost{Pages: 1<<32 + 1}, false)
	if l.Room() != room {
		t.Errorf("Room is %d; want %d", l.Room(), room)
	}
}

func TestTablesMustFitInRAM(t *testing.T) {
	l, _ := promised(Strict, Cost{Tables: 15})
	room := l.Limit() - l.Slots - 15
	wantAdmits(t, l, Cost{Tables: room}, true)
	wantAdmits(t, l, Cost{Tables: room + 1}, false)
	wantAdmits(t, l, Cost{Pages: -room - 1, Tables: room + 1}, false)
}

func TestALimitStopsOnlyWhatWouldMakeItWorse(t *testing.T) {
	l, _ := promised(Strict, Cost{Pages: 900, Tables: 300}) // as another mode may have left it
	wantAdmits(t, l, Cost{}, true)
	wantAdmits(t, l, Cost{Pages: -3}, true)
	wantAdmits(t, l, Cost{Pages: 2, Tables: -2}, true)
	wantAdmits(t, l, Cost{Pages: 1}, false)
	if l.Room() != 0 {
		t.Errorf("over the limit, Room is %d; want 0", l.Room())
	}
}

func TestTheOtherModesIgnoreWhatIsPromised(t *testing.T) {
	l, _ := promised(Heuristic, Cost{Pages: 900, Tables: 300})
	wantAdmits(t, l, Cost{Pages: 250, Tables: 250}, true)
	wantAdmits(t, l, Cost{Pages: 250, Tables: 251}, false)
	if l.Room() != 500 {
		t.Errorf("under Heuristic, Room is %d; want all 500", l.Room())
	}
	l.Mode = Always
	wantAdmits(t, l, Cost{Pages: 1 << 30, Tables: 1 << 21}, true)
}

func TestFitsAloneCountsOnlyItsOwnAccount(t *testing.T) {
	l, a := promised(Strict, Cost{Pages: 100})
	other := l.NewAccount()
	other.Charge(Cost{Pages: 300})
	most := l.Limit() - 100
	if !a.FitsAlone(Cost{Pages: most}) || a.FitsAlone(Cost{Pages: most + 1}) {
		t.Errorf("an account that holds 100 pages should fit %d more alone, and not %d", most, most+1)
	}
	if l.Promised() != (Cost{Pages: 400}) {
		t.Errorf("asking changed what is promised, to %+v", l.Promised())
	}
}
