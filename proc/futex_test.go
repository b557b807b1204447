package proc_test

import (
	"testing"
	"time"

	"tidemark/abi"
	"tidemark/mm"
	. "tidemark/proc/proctest"
)

// startWaiters starts a thread for each name, which waits on the word at Data. It returns the names of those that wake.
func startWaiters(p *Program, names ...string) *string {
	woken := ""
	for _, name := range names {
		p.Thread(func(p *Program) {
			p.Must(SYS_FUTEX, Data, abi.FUTEX_WAIT, 0, nil)
			woken += name
		})
		p.Sleep(time.Second)
	}
	return &woken
}

// wake wakes up to n waiters, lets them run, and returns how many there were.
func wake(p *Program, word mm.Addr, n int) int {
	count := p.Must(SYS_FUTEX, word, abi.FUTEX_WAKE, n)
	p.Sleep(time.Second)
	return count
}

func TestAFutexWaitsOnlyOnAGoodWordWithTheValueGiven(t *testing.T) {
	Run(t, func(p *Program) {
		p.Store(Data, 1)
		p.Fails(abi.EAGAIN, SYS_FUTEX, Data, abi.FUTEX_WAIT, 0, nil)
		p.Fails(abi.EINVAL, SYS_FUTEX, Data+1, abi.FUTEX_WAIT, 0, nil)
		p.Fails(abi.EFAULT, SYS_FUTEX, nil, abi.FUTEX_WAIT, 0, nil)
	})
}

func TestAFutexWakesItsOldestWaiterFirst(t *testing.T) {
	Run(t, func(p *Program) {
		woken := startWaiters(p, "a", "b", "c")
		Equal(t, wake(p, Data+256, 1), 0)
		Equal(t, wake(p, Data, 1), 1)
		Equal(t, *woken, "a")
		Equal(t, wake(p, Data, 100), 2)
		Equal(t, len(*woken), 3)
	})
}

func TestAFutexForgetsAWaiterThatGaveUp(t *testing.T) {
	Run(t, func(p *Program) {
		p.Fails(abi.ETIMEDOUT, SYS_FUTEX, Data, abi.FUTEX_WAIT, 0, &abi.Timespec{Sec: 2})
		Equal(t, p.Now(), 2*time.Second)
		p.Record(0, abi.SIGALRM)
		p.Must(SYS_ALARM, 1)
		p.Fails(abi.EINTR, SYS_FUTEX, Data, abi.FUTEX_WAIT, 0, nil)
		Equal(t, wake(p, Data, 100), 0)
	})
}

func TestAFutexWakesOnlyWaitersThatShareABit(t *testing.T) {
	Run(t, func(p *Program) {
		thread := p.Thread(func(p *Program) { p.Must(SYS_FUTEX, Data, abi.FUTEX_WAIT_BITSET, 0, nil, nil, 0b011) })
		p.Sleep(time.Second)
		Equal(t, p.Must(SYS_FUTEX, Data, abi.FUTEX_WAKE_BITSET, 1, nil, nil, 0b100), 0)
		Equal(t, p.Must(SYS_FUTEX, Data, abi.FUTEX_WAKE_BITSET, 1, nil, nil, 0b110), 1)
		p.Join(thread)
	})
}

func TestAFutexRequeuesWaitersToAnotherWord(t *testing.T) {
	Run(t, func(p *Program) {
		const other = Data + 4
		const toWake, toMove = 1, 1
		woken := startWaiters(p, "a", "b", "c")
		p.Fails(abi.EAGAIN, SYS_FUTEX, Data, abi.FUTEX_CMP_REQUEUE, toWake, toMove, other, 99)
		Equal(t, p.Must(SYS_FUTEX, Data, abi.FUTEX_CMP_REQUEUE, toWake, toMove, other, 0), 2)
		p.Sleep(time.Second)
		Equal(t, wake(p, Data, 100), 1)
		Equal(t, wake(p, other, 100), 1)
		Equal(t, *woken, "acb")
	})
}

func TestAFutexJoinsProcessesOnlyInSharedMemory(t *testing.T) {
	for sharing, want := range map[int]int{abi.MAP_SHARED: 1, abi.MAP_PRIVATE: 0} {
		Run(t, func(p *Program) {
			word := p.Mmap(mm.PageSize, sharing)
			p.Fork(func(p *Program) { p.Must(SYS_FUTEX, word, abi.FUTEX_WAIT, 0, nil) })
			p.Sleep(time.Second)
			Equal(t, wake(p, word, 1), want)
		})
	}
}
