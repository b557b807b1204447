package commit_test

import (
	"testing"

	. "tidemark/mm/commit"
	"tidemark/mm/page"
)

// withCharge returns the commit accounting of a machine with 200 frames and 300 swap slots, and an account that is charged c.
func withCharge(mode Mode, c Cost) (*Accounting, *Account) {
	a := &Accounting{Mode: mode, Frames: 200, Slots: 300}
	account := a.NewAccount()
	account.Charge(c)
	return a, &account
}

func wantAllows(t *testing.T, a *Accounting, c Cost, want bool) {
	t.Helper()
	if got := a.Allows(c); got != want {
		t.Errorf("with %+v committed and a commit limit of %d, Allows(%+v) is %v; want %v", a.Committed(), a.Limit(), c, got, want)
	}
}

func TestAccountsAddUp(t *testing.T) {
	a, account := withCharge(Strict, Cost{Pages: 10, Tables: 3})
	b := a.NewAccount()
	b.Charge(Cost{Pages: 5, Tables: 1})
	account.Uncharge(Cost{Pages: 4, Tables: 1})
	if account.Charged() != (Cost{Pages: 6, Tables: 2}) || a.Committed() != (Cost{Pages: 11, Tables: 3}) || a.Committed().Total() != 14 {
		t.Errorf("one account is charged %+v, and the total committed is %+v; want {Pages:6 Tables:2} and {Pages:11 Tables:3}", account.Charged(), a.Committed())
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
	a, _ := withCharge(Strict, Cost{Pages: 80, Tables: 5})
	room := a.Limit() - 85
	wantAllows(t, a, Cost{Pages: room - 1, Tables: 1}, true)
	wantAllows(t, a, Cost{Pages: room, Tables: 1}, false)
	wantAllows(t, a, Cost{Pages: 1<<32 + 1}, false)
	if a.Available() != room {
		t.Errorf("with 85 pages committed, Available is %d; want %d", a.Available(), room)
	}
}

func TestTablesMustFitInRAM(t *testing.T) {
	a, _ := withCharge(Strict, Cost{Tables: 15})
	room := a.Limit() - a.Slots - 15
	wantAllows(t, a, Cost{Tables: room}, true)
	wantAllows(t, a, Cost{Tables: room + 1}, false)
	wantAllows(t, a, Cost{Pages: -room - 1, Tables: room + 1}, false)
}

func TestALimitStopsOnlyWhatWouldMakeItWorse(t *testing.T) {
	a, _ := withCharge(Strict, Cost{Pages: 900, Tables: 300}) // over the limit, as after a change from another overcommit mode
	wantAllows(t, a, Cost{}, true)
	wantAllows(t, a, Cost{Pages: -3}, true)
	wantAllows(t, a, Cost{Pages: 2, Tables: -2}, true)
	wantAllows(t, a, Cost{Pages: 1}, false)
	if a.Available() != 0 {
		t.Errorf("over the commit limit, Available is %d; want 0", a.Available())
	}
}

func TestTheOtherModesIgnoreWhatIsCommitted(t *testing.T) {
	a, _ := withCharge(Heuristic, Cost{Pages: 900, Tables: 300})
	wantAllows(t, a, Cost{Pages: 250, Tables: 250}, true)
	wantAllows(t, a, Cost{Pages: 250, Tables: 251}, false)
	if a.Available() != 500 {
		t.Errorf("under Heuristic, Available is %d; want all 500", a.Available())
	}
	a.Mode = Always
	wantAllows(t, a, Cost{Pages: 1 << 30, Tables: 1 << 21}, true)
}

func TestFitsAloneCountsOnlyItsOwnAccount(t *testing.T) {
	a, account := withCharge(Strict, Cost{Pages: 100})
	other := a.NewAccount()
	other.Charge(Cost{Pages: 300})
	most := a.Limit() - 100
	if !account.FitsAlone(Cost{Pages: most}) || account.FitsAlone(Cost{Pages: most + 1}) {
		t.Errorf("for an account that is charged 100 pages, want FitsAlone to be true for %d more pages, and false for %d", most, most+1)
	}
	if a.Committed() != (Cost{Pages: 400}) {
		t.Errorf("FitsAlone changed the total committed to %+v; want it to stay at 400 pages", a.Committed())
	}
}
