package launch

import (
	"fmt"
	"io"
	"os"

	"tidemark/user/size"
)

// QEMU tolerates a driver that misuses a device, and can log each case as a "guest error". A later
// QEMU may be less tolerant. So when $TIDEMARK_GUEST_ERRORS is "fail", as in our own tests, any such error fails the run.

// checksGuestErrors is false under gdb, because QEMU also logs gdb's reads of addresses that are not mapped yet.
func (c *Config) checksGuestErrors() bool {
	return os.Getenv("TIDEMARK_GUEST_ERRORS") == "fail" && c.GDB == 0
}

// readGuestErrors returns an error that quotes the start of QEMU's log, unless the log is empty or nil.
func readGuestErrors(log *os.File) error {
	if log == nil {
		return nil
	}
	text, err := io.ReadAll(io.NewSectionReader(log, 0, size.KiB))
	if err != nil || len(text) == 0 {
		return err
	}
	return fmt.Errorf("%w: QEMU logged these guest errors:\n%s", ErrKernel, text)
}
