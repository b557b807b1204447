package proc_test

import (
	"testing"
	"time"

	"tidemark/abi"
	. "tidemark/proc/proctest"
)

// exitAfter returns a program that sleeps and then exits.
func exitAfter(d time.Duration, code int) func(*Program) {
	return func(p *Program) {
		p.Sleep(d)
		p.Exit(code)
	}
}

func TestWaitSleepsUntilTheChildEnds(t *testing.T) {
	Run(t, func(p *Program) {
		child := p.Fork(exitAfter(time.Second, 0x1ff))
		Equal(t, p.Must(SYS_WAIT4, child, nil, abi.WNOHANG, nil), 0)
		Equal(t, p.Wait(child), Exited(0xff)) // only a byte of the code is kept
		Equal(t, p.Now(), time.Second)
		p.Fails(abi.ECHILD, SYS_WAIT4, child, nil, 0, nil)
	})
}

func TestWaitForAnyChildTakesTheFirstToEnd(t *testing.T) {
	Run(t, func(p *Program) {
		slow := p.Fork(exitAfter(2*time.Second, 0))
		quick := p.Fork(exitAfter(time.Second, 0))
		Equal(t, p.Must(SYS_WAIT4, -1, nil, 0, nil), quick)
		Equal(t, p.Must(SYS_WAIT4, -1, nil, 0, nil), slow)
		p.Fails(abi.ECHILD, SYS_WAIT4, -1, nil, abi.WNOHANG, nil)
	})
}

func TestWaitForOneChildPassesOverOthers(t *testing.T) {
	Run(t, func(p *Program) {
		quick := p.Fork(exitAfter(time.Second, 1))
		slow := p.Fork(exitAfter(2*time.Second, 2))
		Equal(t, p.Wait(slow), Exited(2))
		Equal(t, p.Wait(quick), Exited(1))
	})
}

func TestWaitChoosesByGroup(t *testing.T) {
	Run(t, func(p *Program) {
		apart := p.Fork(exitAfter(time.Second, 0))
		together := p.Fork(exitAfter(2*time.Second, 0))
		p.Must(SYS_SETPGID, apart, apart)
		Equal(t, p.Must(SYS_WAIT4, 0, nil, 0, nil), together)
		p.Fails(abi.ECHILD, SYS_WAIT4, 0, nil, 0, nil)
		Equal(t, p.Must(SYS_WAIT4, -apart, nil, 0, nil), apart)
	})
}

func TestWaitidCanLookWithoutReaping(t *testing.T) {
	Run(t, func(p *Program) {
		child := p.Fork(Pause)
		p.Kill(child, abi.SIGTERM)
		var got wholeSigInfo
		p.Must(SYS_WAITID, abi.P_PID, child, &got, abi.WEXITED|abi.WNOWAIT, nil)
		Equal(t, got.SigInfo, childInfo(child, abi.CLD_KILLED, int(abi.SIGTERM)))
		p.Fails(abi.ECHILD, SYS_WAITID, abi.P_PID, child, &got, abi.WSTOPPED, nil) // a zombie will never stop
		Equal(t, p.Wait(child), Killed(abi.SIGTERM))
	})
}

func TestWaitSeesAChildWithNoExitSignalOnlyIfAsked(t *testing.T) {
	Run(t, func(p *Program) {
		child, err := p.Spawn(exitAfter(time.Second, 4), SYS_CLONE, 0)
		Equal(t, err, nil)
		p.Fails(abi.ECHILD, SYS_WAIT4, child, nil, 0, nil)
		Equal(t, p.WaitFor(child, abi.WCLONE), Exited(4))
	})
}

// A wholeSigInfo has room for all that the kernel writes to a siginfo_t.
type wholeSigInfo struct {
	abi.SigInfo
	_ [abi.SigInfoSize]byte
}

func childInfo(pid int, code int32, status int) abi.SigInfo {
	return abi.SigInfo{Signal: abi.SIGCHLD, Code: code, Source: uint64(pid), Value: uint64(status)}
}
