package launch

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"regexp"
	"strconv"
	"sync"
	"time"

	"tidemark/user/size"
)

// A monitor inspects a machine from outside, so it works whatever the kernel
// is doing. It speaks QEMU's machine protocol, QMP, which is JSON.
type monitor struct {
	conn    net.Conn
	stopped bool // by stop

	mu       sync.Mutex // guards the rest
	greeted  bool
	unread   io.LimitedReader
	requests *json.Encoder
	replies  *json.Decoder
}

const (
	monitorTimeLimit = 2 * time.Second // for all that follows stop
	monitorBytes     = size.MiB        // for one answer
)

func newMonitor(conn net.Conn) *monitor {
	m := &monitor{conn: conn, unread: io.LimitedReader{R: conn}, requests: json.NewEncoder(conn)}
	m.replies = json.NewDecoder(&m.unread)
	return m
}

// stop stops every CPU, so that all later answers are of one moment.
func (m *monitor) stop() error {
	if err := m.conn.SetDeadline(time.Now().Add(slowed(monitorTimeLimit))); err != nil {
		return err
	}
	m.stopped = true
	_, err := m.execute("stop", map[string]any{})
	return err
}

// resume undoes stop, if that was called.
func (m *monitor) resume() error {
	if !m.stopped {
		return nil
	}
	if err := m.conn.SetDeadline(time.Now().Add(slowed(monitorTimeLimit))); err != nil {
		return err
	}
	_, err := m.execute("cont", map[string]any{})
	return err
}

// instructions returns how many the CPU has run. QEMU counts them only with -icount.
func (m *monitor) instructions() (uint64, error) {
	reply, err := m.execute("query-replay", map[string]any{})
	if err != nil {
		return 0, err
	}
	var state struct{ Icount uint64 }
	err = json.Unmarshal(reply, &state)
	return state.Icount, err
}

func (m *monitor) execute(command string, arguments map[string]any) (json.RawMessage, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if !m.greeted {
		if _, err := m.exchange("qmp_capabilities", map[string]any{}); err != nil {
			return nil, err
		}
		m.greeted = true
	}
	return m.exchange(command, arguments)
}

func (m *monitor) exchange(command string, arguments map[string]any) (json.RawMessage, error) {
	m.unread.N = monitorBytes
	if err := m.requests.Encode(map[string]any{"execute": command, "arguments": arguments}); err != nil {
		return nil, err
	}
	for { // past the greeting, and any events
		var reply struct {
			Return json.RawMessage
			Error  *struct{ Desc string }
		}
		if err := m.replies.Decode(&reply); err != nil {
			return nil, err
		}
		if reply.Error != nil {
			return nil, errors.New(reply.Error.Desc)
		}
		if reply.Return != nil {
			return reply.Return, nil
		}
	}
}

// A cpuView is a monitor's view of one CPU, and of memory through its page tables.
type cpuView struct {
	monitor *monitor
	index   int
}

// ask runs one of the commands that are meant for people. QMP has none of its own for registers.
func (c cpuView) ask(line string) (text string, err error) {
	reply, err := c.monitor.execute("human-monitor-command", map[string]any{"command-line": line, "cpu-index": c.index})
	if err != nil {
		return "", err
	}
	err = json.Unmarshal(reply, &text)
	return text, err
}

var registerPattern = regexp.MustCompile(`\b([A-Z]{3})=([0-9a-f]+)\b`)

// registers returns the CPU's state by QEMU's names, such as RIP, CPL for the ring, and HLT.
func (c cpuView) registers() (map[string]uint64, error) {
	text, err := c.ask("info registers")
	if err != nil {
		return nil, err
	}
	values := map[string]uint64{}
	for _, match := range registerPattern.FindAllStringSubmatch(text, -1) {
		if value, err := strconv.ParseUint(match[2], 16, 64); err == nil {
			values[match[1]] = value
		}
	}
	return values, nil
}

// word returns the eight bytes at a virtual address, or false if they cannot be read.
func (c cpuView) word(addr uint64) (value uint64, ok bool) {
	text, err := c.ask(fmt.Sprintf("x /1gx %#x", addr))
	if err != nil {
		return 0, false
	}
	var echoed uint64
	_, err = fmt.Sscanf(text, "%x: 0x%x", &echoed, &value)
	return value, err == nil
}
