package commit_test

import (
	"testing"

	. "tidemark/mm/commit"
	"tidemark/mm/page"
)

// promised returns the ledger of a machine with 200 frames and 300 slots, and an account that holds c.
func promised(mode Mode, c Cost) (*Accounting, *Account) {
	a := &Accounting{Mode: mode, Frames: 200, Slots: 300}
	account := a.NewAccount()
	account.Charge(c)
	return a, &account
}

func wantAdmits(t *testing.T, a *Accounting, c Cost, want bool) {
	t.Helper()
	if got := a.Allows(c); got != want {
		t.Errorf("with %+v promised and a limit of %d, Admits(%+v) is %v; want %v", a.Committed(), a.Limit(), c, got, want)
	}
}

func TestAccountsAddUp(t *testing.T) {
	a, account := promised(Strict, Cost{Pages: 10, Tables: 3})
	b := a.NewAccount()
	b.Charge(Cost{Pages: 5, Tables: 1})
	account.Uncharge(Cost{Pages: 4, Tables: 1})
	if account.Charged() != (Cost{Pages: 6, Tables: 2}) || a.Committed() != (Cost{Pages: 11, Tables: 3}) || a.Committed().Total() != 14 {
		t.Errorf("one account holds %+v, and the ledger has %+v", account.Charged(), a.Committed())
	}
}

func TestTheLimitLeavesAReserve(t *testing.T) {
	for _, c := range []struct{ frames, least, most page.Count }{{20, 8, 8}, {1600, 50, 200}, {1 << 23, 256, 512}} {
		a := Accounting{Mode: Strict, Frames: c.frames, Slots: 1000}
		if reserve := a.Frames + a.Slots - a.Limit(); reserve < c.least || reserve > c.most {
			t.Errorf("with %d frames the reserve is %d; want from %d to %d", c.frames, reserve, c.least, c.most)
		}
	}
}

func TestStrictCommitsUpToTheLimit(t *testing.T) {
	a, _ := promised(Strict, Cost{Pages: 80, Tables: 5})
	room := a.Limit() - 85
	wantAdmits(t, a, Cost{Pages: room - 1, Tables: 1}, true)
	wantAdmits(t, a, Cost{Pages: room, Tables: 1}, false)
	wantAdmits(t, a, Cost{Pages: 1<<32 + 1}, false)
	if a.Available() != room {
		t.Errorf("Room is %d; want %d", a.Available(), room)
	}
}

func TestTablesMustFitInRAM(t *testing.T) {
	a, _ := promised(Strict, Cost{Tables: 15})
	room := a.Limit() - a.Slots - 15
	wantAdmits(t, a, Cost{Tables: room}, true)
	wantAdmits(t, a, Cost{Tables: room + 1}, false)
	wantAdmits(t, a, Cost{Pages: -room - 1, Tables: room + 1}, false)
}

func TestALimitStopsOnlyWhatWouldMakeItWorse(t *testing.T) {
	a, _ := promised(Strict, Cost{Pages: 900, Tables: 300}) // as another mode may have left it
	wantAdmits(t, a, Cost{}, true)
	wantAdmits(t, a, Cost{Pages: -3}, true)
	wantAdmits(t, a, Cost{Pages: 2, Tables: -2}, true)
	wantAdmits(t, a, Cost{Pages: 1}, false)
	if a.Available() != 0 {
		t.Errorf("over the limit, Room is %d; want 0", a.Available())
	}
}

func TestTheOtherModesIgnoreWhatIsCommitted(t *testing.T) {
	a, _ := promised(Heuristic, Cost{Pages: 900, Tables: 300})
	wantAdmits(t, a, Cost{Pages: 250, Tables: 250}, true)
	wantAdmits(t, a, Cost{Pages: 250, Tables: 251}, false)
	if a.Available() != 500 {
		t.Errorf("under Heuristic, Room is %d; want all 500", a.Available())
	}
	a.Mode = Always
	wantAdmits(t, a, Cost{Pages: 1 << 30, Tables: 1 << 21}, true)
}

func TestFitsAloneCountsOnlyItsOwnAccount(t *testing.T) {
	a, account := promised(Strict, Cost{Pages: 100})
	other := a.NewAccount()
	other.Charge(Cost{Pages: 300})
	most := a.Limit() - 100
	if !account.FitsAlone(Cost{Pages: most}) || account.FitsAlone(Cost{Pages: most + 1}) {
		t.Errorf("an account that holds 100 pages should fit %d more alone, and not %d", most, most+1)
	}
	if a.Committed() != (Cost{Pages: 400}) {
		t.Errorf("asking changed what is promised, to %+v", a.Committed())
	}
}
