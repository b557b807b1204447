package event_test

import (
	"math"
	"testing"
	"time"

	"tidemark/abi"
	. "tidemark/proc/proctest"
)

const counterSize = 8

func add(p *Program, fd int, value uint64) error {
	_, err := p.Call(SYS_WRITE, fd, &value, counterSize)
	return err
}

func take(p *Program, fd int) uint64 {
	var value uint64
	p.Must(SYS_READ, fd, &value, counterSize)
	return value
}

func TestAnEventfdAddsUpUntilItIsRead(t *testing.T) {
	Run(t, func(p *Program) {
		fd := p.Must(SYS_EVENTFD2, 2, abi.O_NONBLOCK)
		Equal(t, add(p, fd, 5), nil)
		Equal(t, p.Poll(fd), abi.POLLIN|abi.POLLOUT)
		Equal(t, take(p, fd), 7)
		Equal(t, p.Poll(fd), abi.POLLOUT)
		p.Fails(abi.EAGAIN, SYS_READ, fd, new(uint64), counterSize)
	})
}

func TestASemaphoreEventfdGivesOneAtATime(t *testing.T) {
	Run(t, func(p *Program) {
		fd := p.Must(SYS_EVENTFD2, 2, abi.EFD_SEMAPHORE|abi.O_NONBLOCK)
		Equal(t, take(p, fd), 1)
		Equal(t, take(p, fd), 1)
		p.Fails(abi.EAGAIN, SYS_READ, fd, new(uint64), counterSize)
	})
}

func TestAnEventfdRefusesOverflowAndShortBuffers(t *testing.T) {
	Run(t, func(p *Program) {
		fd := p.Must(SYS_EVENTFD2, 0, abi.O_NONBLOCK)
		Equal[error](t, add(p, fd, math.MaxUint64), abi.EINVAL)
		Equal(t, add(p, fd, math.MaxUint64-1), nil)
		Equal[error](t, add(p, fd, 1), abi.EAGAIN)
		Equal(t, p.Poll(fd), abi.POLLIN)
		p.Fails(abi.EINVAL, SYS_READ, fd, new(uint64), counterSize-1)
		p.Fails(abi.EINVAL, SYS_WRITE, fd, new(uint64), counterSize-1)
	})
}

func TestAnEventfdWakesItsReader(t *testing.T) {
	Run(t, func(p *Program) {
		fd := p.Must(SYS_EVENTFD2, 0, 0)
		p.Fork(func(p *Program) {
			p.Sleep(time.Second)
			Equal(t, add(p, fd, 3), nil)
		})
		Equal(t, take(p, fd), 3)
		Equal(t, p.Now(), time.Second)
	})
}
