package launch

import (
	"slices"
	"strings"
	"sync"
)

// withoutIoeventfd has QEMU serve a device's request in the thread that made it,
// which makes swapping faster. QEMU 5.2 always does so, and refuses the option.
//
// Asking for QEMU's version would add a fifth to every launch. So we try the
// option, and start again without it if it is refused.
const withoutIoeventfd = "virtio-mmio.ioeventfd=off"

// refusingQEMUs holds the path of each QEMU that has refused it.
var refusingQEMUs sync.Map

func ioeventfdFlags(qemu string) []string {
	if _, refused := refusingQEMUs.Load(qemu); refused {
		return nil
	}
	return []string{"-global", withoutIoeventfd}
}

// refusedIoeventfd reports whether that option is why command failed, and remembers it if so.
func refusedIoeventfd(command []string, log string) bool {
	if !slices.Contains(command, withoutIoeventfd) || !strings.Contains(log, "can't apply global "+withoutIoeventfd) {
		return false
	}
	refusingQEMUs.Store(command[0], true)
	return true
}
