package proctest

import "tidemark/abi/wire"

// A Host is a simulated fs.Host. It records what the kernel sends to the launcher.
type Host struct {
	Stdout, Stderr string
	Notices        []string
	Trace          []byte
	Requests       int // how many times the kernel has asked for input
}

// Send implements fs.Host.
func (h *Host) Send(kind wire.Kind, body []byte) {
	switch kind {
	case wire.Stdout:
		h.Stdout += string(body)
	case wire.Stderr:
		h.Stderr += string(body)
	case wire.Notice:
		h.Notices = append(h.Notices, string(body))
	case wire.Trace:
		h.Trace = append(h.Trace, body...)
	case wire.WantInput:
		h.Requests++
	}
}
