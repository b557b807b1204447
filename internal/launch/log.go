package launch

import (
	"io"
	"os"
)

// A liveLog passes the kernel's serial port to a caller as it comes. It has a
// pipe of its own, so that QEMU can be ended even while the caller is stuck.
type liveLog struct {
	serial *os.File      // for QEMU to write to
	copied chan struct{} // closed when all of it has been passed on
}

func startLiveLog(kept *tail, caller io.Writer) (*liveLog, error) {
	readEnd, writeEnd, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	l := &liveLog{serial: writeEnd, copied: make(chan struct{})}
	go func() {
		defer close(l.copied)
		defer readEnd.Close()
		_, _ = io.Copy(io.MultiWriter(kept, caller), readEnd)
		_, _ = io.Copy(kept, readEnd) // if the caller's writer failed, the machine goes on
	}()
	return l, nil
}

// finish waits for the last of the log. QEMU must have gone.
func (l *liveLog) finish() {
	l.serial.Close()
	waitBriefly(l.copied)
}
