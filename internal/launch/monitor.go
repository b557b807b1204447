package launch

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"regexp"
	"strconv"
	"time"

	"tidemark/user/size"
)

// A monitor looks into a machine from outside, so it works whatever the kernel
// is doing. It speaks QEMU's machine protocol, QMP, which is JSON.
type monitor struct {
	requests *json.Encoder
	replies  *json.Decoder
}

// Limits on the whole conversation.
const (
	monitorPatience = 2 * time.Second
	monitorBytes    = size.MiB
)

// stopMachine opens the conversation on conn, and stops the CPU so that all the answers are of one moment.
func stopMachine(conn net.Conn) (*monitor, error) {
	if err := conn.SetDeadline(time.Now().Add(slowed(monitorPatience))); err != nil {
		return nil, err
	}
	m := &monitor{requests: json.NewEncoder(conn), replies: json.NewDecoder(io.LimitReader(conn, monitorBytes))}
	if _, err := m.execute("qmp_capabilities", map[string]string{}); err != nil {
		return nil, err
	}
	_, err := m.execute("stop", map[string]string{})
	return m, err
}

func (m *monitor) execute(command string, arguments map[string]string) (json.RawMessage, error) {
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

// ask runs one of the commands that are meant for people. QMP has none of its own for registers.
func (m *monitor) ask(line string) (text string, err error) {
	reply, err := m.execute("human-monitor-command", map[string]string{"command-line": line})
	if err != nil {
		return "", err
	}
	err = json.Unmarshal(reply, &text)
	return text, err
}

var registerPattern = regexp.MustCompile(`\b([A-Z]{3})=([0-9a-f]+)\b`)

// registers returns the CPU's state by QEMU's names, such as RIP, CPL for the ring, and HLT.
func (m *monitor) registers() (map[string]uint64, error) {
	text, err := m.ask("info registers")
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
func (m *monitor) word(addr uint64) (value uint64, ok bool) {
	text, err := m.ask(fmt.Sprintf("x /1gx %#x", addr))
	if err != nil {
		return 0, false
	}
	var echoed uint64
	_, err = fmt.Sscanf(text, "%x: 0x%x", &echoed, &value)
	return value, err == nil
}
