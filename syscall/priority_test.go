package syscall_test

import (
	"testing"
	"time"

	"tidemark/abi"
	. "tidemark/proc/proctest"
)

func wantNice(t *testing.T, p *Program, whose string, which, who, want int) {
	t.Helper()
	if got := p.Must(SYS_GETPRIORITY, which, who); got != 20-want {
		t.Errorf("getpriority for %s returned %d; want %d, for a nice value of %d", whose, got, 20-want, want)
	}
}

func sleepASecond(p *Program) { p.Sleep(time.Second) }

func TestNicenessIsKeptWithinItsRange(t *testing.T) {
	RunRoomy(t, func(p *Program) {
		wantNice(t, p, "a new program", abi.PRIO_PROCESS, 0, 0)
		for _, c := range []struct{ asked, got int }{{5, 5}, {19, 19}, {20, 19}, {-20, -20}, {-21, -20}, {1<<32 + 3, 3}} {
			Equal(t, p.Must(SYS_SETPRIORITY, abi.PRIO_PROCESS, 0, c.asked), 0)
			wantNice(t, p, "the caller", abi.PRIO_PROCESS, p.Getpid(), c.got)
		}
	})
}

func TestNicenessBelongsToAThreadAndIsInherited(t *testing.T) {
	RunRoomy(t, func(p *Program) {
		p.Must(SYS_SETPRIORITY, abi.PRIO_PROCESS, 0, 3)
		child := p.Fork(sleepASecond)
		thread := p.Thread(func(p *Program) {
			wantNice(t, p, "a new thread", abi.PRIO_PROCESS, 0, 3)
			p.Must(SYS_SETPRIORITY, abi.PRIO_PROCESS, 0, 7)
			sleepASecond(p)
		})
		p.Sleep(time.Millisecond)
		wantNice(t, p, "a child", abi.PRIO_PROCESS, child, 3)
		wantNice(t, p, "a thread that set its own nice value", abi.PRIO_PROCESS, thread.ID, 7)
		wantNice(t, p, "the first thread, after another thread set its own nice value", abi.PRIO_PROCESS, 0, 3)
	})
}

func TestNicenessOfAGroupOrAUser(t *testing.T) {
	RunRoomy(t, func(p *Program) {
		thread := p.Thread(sleepASecond)
		member, outsider := p.Fork(sleepASecond), p.Fork(sleepASecond)
		p.Must(SYS_SETPGID, outsider, outsider)
		p.Must(SYS_SETPRIORITY, abi.PRIO_PGRP, 0, 9)
		wantNice(t, p, "a second thread in the group", abi.PRIO_PROCESS, thread.ID, 9)
		wantNice(t, p, "another process in the group", abi.PRIO_PROCESS, member, 9)
		wantNice(t, p, "another group", abi.PRIO_PGRP, outsider, 0)
		p.Must(SYS_SETPRIORITY, abi.PRIO_PROCESS, thread.ID, 4)
		wantNice(t, p, "the group, which reports its lowest nice value", abi.PRIO_PGRP, 0, 4)
		wantNice(t, p, "the user", abi.PRIO_USER, 0, 0)
		p.Must(SYS_SETPRIORITY, abi.PRIO_USER, 0, 19)
		wantNice(t, p, "the user, after setpriority for the user", abi.PRIO_USER, 0, 19)
	})
}

func TestNicenessOfNobodyIsAnError(t *testing.T) {
	RunRoomy(t, func(p *Program) {
		for _, call := range []int{SYS_GETPRIORITY, SYS_SETPRIORITY} {
			p.Fails(abi.EINVAL, call, 3, 0, 0)
			for _, which := range []int{abi.PRIO_PROCESS, abi.PRIO_PGRP, abi.PRIO_USER} {
				p.Fails(abi.ESRCH, call, which, 999, 0)
				p.Fails(abi.ESRCH, call, which, -1, 0)
			}
		}
	})
}
