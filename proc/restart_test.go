package proc_test

import (
	"testing"
	"time"

	"tidemark/abi"
	"tidemark/fs/pipe"
	. "tidemark/proc/proctest"
)

// slowPipe returns the reading end of a pipe that gets its bytes after two seconds. SIGALRM comes after one.
func slowPipe(p *Program) int {
	r, w := p.Pipe(0)
	p.Fork(func(p *Program) {
		p.Sleep(2 * time.Second)
		p.Write(w, "late")
	})
	p.Must(SYS_ALARM, 1)
	return r
}

func TestAHandlerInterruptsARead(t *testing.T) {
	Run(t, func(p *Program) {
		p.Record(0, abi.SIGALRM)
		p.Fails(abi.EINTR, SYS_READ, slowPipe(p), make([]byte, 10), 10)
		Equal(t, p.Now(), time.Second)
	})
}

func TestSARestartRestartsTheRead(t *testing.T) {
	Run(t, func(p *Program) {
		var ranAt time.Duration
		p.Handle(abi.SIGALRM, abi.SA_RESTART, func(p *Program, _ abi.SigInfo) { ranAt = p.Now() })
		Equal(t, p.Read(slowPipe(p), 10), "late")
		Equal(t, ranAt, time.Second)
	})
}

func TestAnIgnoredSignalInterruptsNothing(t *testing.T) {
	Run(t, func(p *Program) {
		p.Ignore(abi.SIGALRM)
		Equal(t, p.Read(slowPipe(p), 10), "late")
	})
}

func TestWaitIsRestartedOnlyIfAsked(t *testing.T) {
	Run(t, func(p *Program) {
		child := p.Fork(exitAfter(3*time.Second, 7))
		p.Record(0, abi.SIGALRM)
		p.Must(SYS_ALARM, 1)
		p.Fails(abi.EINTR, SYS_WAIT4, child, nil, 0, nil)

		got := p.Record(abi.SA_RESTART, abi.SIGALRM)
		p.Must(SYS_ALARM, 1)
		Equal(t, p.Wait(child), Exited(7))
		Equal(t, len(*got), 1)
	})
}

func TestASleepIsNeverRestartedButSaysWhatIsLeft(t *testing.T) {
	Run(t, func(p *Program) {
		p.Record(abi.SA_RESTART, abi.SIGALRM)
		p.Must(SYS_ALARM, 1)
		var left abi.Timespec
		p.Fails(abi.EINTR, SYS_NANOSLEEP, &abi.Timespec{Sec: 5}, &left)
		Equal(t, left, abi.Timespec{Sec: 4})
	})
}

func TestAWriteThatHasBegunReturnsItsCount(t *testing.T) {
	Run(t, func(p *Program) {
		p.Record(abi.SA_RESTART, abi.SIGALRM)
		_, w := p.Pipe(0)
		p.Must(SYS_ALARM, 1)
		buf := make([]byte, pipe.DefaultSize+1)
		Equal(t, p.Must(SYS_WRITE, w, buf, len(buf)), pipe.DefaultSize)
	})
}
