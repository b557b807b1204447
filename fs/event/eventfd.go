package event

import (
	"encoding/binary"
	"math"

	"tidemark/abi"
	"tidemark/fs"
)

// An eventCounter is an eventfd: a number that writes add to and reads take from.
type eventCounter struct {
	fs.Notifier
	value     uint64
	semaphore bool // a read takes one, not all
}

const counterSize = 8

// NewEventCounter opens an eventfd.
func NewEventCounter(files *fs.FS, value uint64, semaphore bool, flags int) (*fs.File, error) {
	return files.OpenAnonymous("eventfd", &eventCounter{Notifier: files.NewNotifier(), value: value, semaphore: semaphore}, flags)
}

func (e *eventCounter) Read(p []byte) (int, error) {
	if len(p) < counterSize {
		return 0, abi.EINVAL
	}
	taken := e.value
	if taken == 0 {
		return 0, abi.EAGAIN
	}
	if e.semaphore {
		taken = 1
	}
	e.value -= taken
	binary.LittleEndian.PutUint64(p, taken)
	e.NotifyDrained()
	return counterSize, nil
}

func (e *eventCounter) Write(p []byte) (int, error) {
	if len(p) != counterSize || binary.LittleEndian.Uint64(p) == math.MaxUint64 {
		return 0, abi.EINVAL
	}
	add := binary.LittleEndian.Uint64(p)
	if add >= math.MaxUint64-e.value {
		return 0, abi.EAGAIN
	}
	e.value += add
	e.NotifyFilled()
	return counterSize, nil
}

func (e *eventCounter) Ready() (events uint32) {
	if e.value > 0 {
		events |= abi.POLLIN
	}
	if e.value < math.MaxUint64-1 {
		events |= abi.POLLOUT
	}
	return events
}

func (e *eventCounter) Close() {}
