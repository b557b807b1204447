package proc_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"tidemark/abi"
	"tidemark/mm"
	. "tidemark/proc/proctest"
)

// A futexTest is a program whose threads wait on futexes, with a record of the threads that have woken.
type futexTest struct {
	*Program
	t     *testing.T
	woken []byte
}

// settle lets every other thread run until it blocks or exits.
func (c *futexTest) settle() { c.Sleep(10 * time.Millisecond) }

func runFutexTest(t *testing.T, main func(*futexTest)) {
	RunRoomy(t, func(p *Program) { main(&futexTest{Program: p, t: t}) })
}

// wait starts one thread for each letter of names, in order. Each thread waits on word, which must hold 0.
func (c *futexTest) wait(names string, word mm.Addr, bits uint32) {
	c.t.Helper()
	for _, name := range []byte(names) {
		c.Thread(func(p *Program) {
			p.Must(SYS_FUTEX, word, abi.FUTEX_WAIT_BITSET, 0, nil, nil, bits)
			c.woken = append(c.woken, name)
		})
		c.settle()
		if len(c.woken) > 0 {
			c.t.Fatalf("waiter %s returned from its futex wait before any wake; want it to sleep", c.woken)
		}
	}
}

// wake wakes up to n waiters, and checks that exactly the named waiters wake, in any order.
func (c *futexTest) wake(word mm.Addr, n int, bits uint32, names string) {
	c.t.Helper()
	c.wantWoken(c.Must(SYS_FUTEX, word, abi.FUTEX_WAKE_BITSET, n, nil, nil, bits), names)
}

func (c *futexTest) wantWoken(count int, names string) {
	c.t.Helper()
	c.settle()
	slices.Sort(c.woken)
	if string(c.woken) != names || count != len(names) {
		c.t.Fatalf("futex reported %d waiters woken, and the waiters %q woke; want the waiters %q, and a count that matches", count, c.woken, names)
	}
	c.woken = nil
}

// requeue moves up to n waiters, and checks that the number moved equals moved.
func (c *futexTest) requeue(from, to mm.Addr, n, moved int) {
	c.t.Helper()
	if got := c.Must(SYS_FUTEX, from, abi.FUTEX_CMP_REQUEUE, 0, n, to, 0); got != moved {
		c.t.Fatalf("FUTEX_CMP_REQUEUE of up to %d waiters moved %d; want %d", n, got, moved)
	}
	c.wantWoken(0, "")
}

const anyBit, all = ^uint32(0), 100

func TestAFutexWaitsOnlyOnAGoodWordWithTheValueGiven(t *testing.T) {
	runFutexTest(t, func(c *futexTest) {
		c.Store(Data, 1)
		c.Fails(abi.EAGAIN, SYS_FUTEX, Data, abi.FUTEX_WAIT, 0, nil)
		c.wake(Data, all, anyBit, "")
		for _, op := range []int{abi.FUTEX_WAIT, abi.FUTEX_WAKE} {
			c.Fails(abi.EINVAL, SYS_FUTEX, Data+2, op, 1, nil)
			c.Fails(abi.EFAULT, SYS_FUTEX, nil, op, 1, nil)
			c.Fails(abi.EFAULT, SYS_FUTEX, mm.UserTop, op|abi.FUTEX_PRIVATE_FLAG, 1, nil)
		}
		c.Fails(abi.EFAULT, SYS_FUTEX, nil, abi.FUTEX_WAIT|abi.FUTEX_PRIVATE_FLAG, 1, nil)
		c.Must(SYS_FUTEX, nil, abi.FUTEX_WAKE|abi.FUTEX_PRIVATE_FLAG, 1) // a private wake does not access the word
	})
}

func TestAFutexWakesItsOldestWaiterFirst(t *testing.T) {
	runFutexTest(t, func(c *futexTest) {
		c.wake(Data, 1, anyBit, "") // a wake with no waiters has no later effect
		c.wait("abcd", Data, anyBit)
		c.wake(Data, 1, anyBit, "a")
		c.wake(Data, 2, anyBit, "bc")
		c.wake(Data, all, anyBit, "d")
	})
}

func TestEachWordHasItsOwnWaiters(t *testing.T) {
	runFutexTest(t, func(c *futexTest) {
		base := c.Mmap(2*mm.PageSize, abi.MAP_PRIVATE)
		offsets := []mm.Addr{0, 4, 256, 1024, mm.PageSize}
		for i, offset := range offsets {
			c.wait(string(rune('a'+i)), base+offset, anyBit)
		}
		for i, offset := range slices.Backward(offsets) {
			c.wantWoken(c.Must(SYS_FUTEX, base+offset, abi.FUTEX_WAKE|abi.FUTEX_PRIVATE_FLAG, all), string(rune('a'+i)))
		}
	})
}

func TestAFutexForgetsAWaiterThatGaveUp(t *testing.T) {
	runFutexTest(t, func(c *futexTest) {
		c.wait("a", Data, anyBit)
		start := c.Now()
		c.Fails(abi.ETIMEDOUT, SYS_FUTEX, Data, abi.FUTEX_WAIT, 0, &abi.Timespec{Sec: 2})
		Equal(t, c.Now()-start, 2*time.Second)
		c.Fails(abi.ETIMEDOUT, SYS_FUTEX, Data, abi.FUTEX_WAIT, 0, &abi.Timespec{})
		c.Record(0, abi.SIGALRM)
		c.Must(SYS_ALARM, 1)
		c.Fails(abi.EINTR, SYS_FUTEX, Data, abi.FUTEX_WAIT, 0, nil)
		c.wait("b", Data, anyBit)
		c.wake(Data, all, anyBit, "ab")

		word := c.Mmap(mm.PageSize, abi.MAP_SHARED)
		child := c.Fork(func(p *Program) { p.Must(SYS_FUTEX, word, abi.FUTEX_WAIT, 0, nil) })
		c.settle()
		c.Must(SYS_KILL, child, abi.SIGKILL)
		c.Wait(child)
		c.wake(word, all, anyBit, "")
	})
}

func TestAWakeThatWasCountedIsNotLost(t *testing.T) {
	runFutexTest(t, func(c *futexTest) {
		c.Record(0, abi.SIGUSR1)
		for _, signalFirst := range []bool{true, false} {
			result := error(abi.EIO)
			waiter := c.Thread(func(p *Program) { _, result = p.Call(SYS_FUTEX, Data, abi.FUTEX_WAIT, 0, nil) })
			c.settle()
			Equal(t, result, error(abi.EIO)) // the thread is still waiting
			if signalFirst {
				c.Must(SYS_TGKILL, c.Getpid(), waiter.ID, abi.SIGUSR1)
			}
			count := c.Must(SYS_FUTEX, Data, abi.FUTEX_WAKE, 1)
			c.Must(SYS_TGKILL, c.Getpid(), waiter.ID, abi.SIGUSR1)
			c.Join(waiter)
			if (count == 1) != (result == nil) {
				t.Errorf("a wake and a signal arrived together: FUTEX_WAKE returned %d and FUTEX_WAIT gave <%v>; want the wait to succeed if and only if the wake counted it", count, result)
			}
		}
	})
}

func TestAStoppedWaiterGoesOnWaiting(t *testing.T) {
	runFutexTest(t, func(c *futexTest) {
		word := c.Mmap(mm.PageSize, abi.MAP_SHARED)
		child := c.Fork(func(p *Program) {
			p.Must(SYS_FUTEX, word, abi.FUTEX_WAIT, 0, nil)
			c.woken = append(c.woken, 'a')
		})
		for _, sig := range []abi.Signal{abi.SIGSTOP, abi.SIGCONT} {
			c.wantWoken(0, "")
			c.Must(SYS_KILL, child, sig)
		}
		c.wantWoken(0, "")
		c.wake(word, all, anyBit, "a")
	})
}

func TestAFutexJoinsProcessesOnlyInSharedMemory(t *testing.T) {
	runFutexTest(t, func(c *futexTest) {
		own := c.Mmap(mm.PageSize, abi.MAP_PRIVATE)
		fd := c.Must(SYS_OPEN, "words", abi.O_CREAT|abi.O_RDWR, 0o644)
		c.Must(SYS_FTRUNCATE, fd, mm.PageSize)
		mapFile := func() mm.Addr {
			return mm.Addr(c.Must(SYS_MMAP, nil, mm.PageSize, abi.PROT_READ, abi.MAP_SHARED, fd, 0))
		}
		first, second := mapFile(), mapFile()
		for _, word := range []mm.Addr{own, first} {
			c.Fork(func(p *Program) {
				p.Must(SYS_FUTEX, word, abi.FUTEX_WAIT, 0, nil)
				c.woken = append(c.woken, 'a')
			})
		}
		c.settle()
		c.wake(own, all, anyBit, "")
		c.wantWoken(c.Must(SYS_FUTEX, first, abi.FUTEX_WAKE|abi.FUTEX_PRIVATE_FLAG, all), "")
		c.wake(second, all, anyBit, "a") // the same word, at another address
	})
}

func TestAFutexWakesOnlyWaitersThatShareABit(t *testing.T) {
	runFutexTest(t, func(c *futexTest) {
		c.wait("a", Data, 0b0011)
		c.wait("bc", Data, 0b0100)
		c.wake(Data, all, 0b1000, "")
		c.wake(Data, 1, 0b1100, "b")
		c.wake(Data, all, 0b0110, "ac")
	})
}

func TestAFutexRequeuesWaitersToAnotherWord(t *testing.T) {
	runFutexTest(t, func(c *futexTest) {
		const other = Data + 4
		c.wait("abcd", Data, 0b01)
		c.wait("e", other, anyBit)
		c.Fails(abi.EAGAIN, SYS_FUTEX, Data, abi.FUTEX_CMP_REQUEUE, 1, 1, other, 99)
		c.Fails(abi.EINVAL, SYS_FUTEX, Data, abi.FUTEX_REQUEUE, 0, 1, other+1)
		c.wantWoken(c.Must(SYS_FUTEX, Data, abi.FUTEX_CMP_REQUEUE, 1, 2, other, 0)-2, "a")
		c.requeue(Data, Data, all, 1)
		c.wake(Data, all, anyBit, "d")
		c.wake(other, 1, anyBit, "e")
		c.wake(other, all, 0b10, "") // requeued waiters keep their bit masks
		c.wake(other, all, 0b01, "bc")

		c.Thread(func(p *Program) { p.Fails(abi.ETIMEDOUT, SYS_FUTEX, Data, abi.FUTEX_WAIT, 0, &abi.Timespec{Sec: 1}) })
		c.settle()
		c.requeue(Data, other, all, 1)
		c.Sleep(time.Second)
		c.wake(other, all, anyBit, "") // the waiter timed out, and left the second word's queue
	})
}

func TestFutexesMatchAModel(t *testing.T) {
	runFutexTest(t, func(c *futexTest) {
		random := rand.New(rand.NewPCG(1, 1))
		words := []mm.Addr{Data, Data + 4, Data + 256}
		waiting := map[mm.Addr]string{}
		total := 0
		for step := range 120 {
			word, to, n := words[random.IntN(3)], words[random.IntN(3)], 1+random.IntN(2)
			first := waiting[word][:min(n, len(waiting[word]))]
			switch choice := random.IntN(4); {
			case choice < 2 && total < 10:
				name := string(rune('!' + step%90))
				c.wait(name, word, anyBit)
				waiting[word] += name
				total++
			case choice == 2 && to != word:
				c.requeue(word, to, n, len(first))
				waiting[word] = waiting[word][len(first):]
				waiting[to] += first
			default:
				c.wake(word, n, anyBit, string(slices.Sorted(slices.Values([]byte(first)))))
				waiting[word] = waiting[word][len(first):]
				total -= len(first)
			}
		}
	})
}
