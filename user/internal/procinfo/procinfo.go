// Package procinfo reads what /proc says about memory.
package procinfo

import (
	"os"
	"strconv"
	"strings"
	"unsafe"

	"tidemark/abi"
)

// PageSize is the size of a page.
const PageSize = 4096

// Figures reads a file of "Name: number" lines, such as /proc/meminfo. It converts values in kB to bytes.
func Figures(path string) (map[string]int64, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	figures := map[string]int64{}
	for line := range strings.Lines(string(text)) {
		words := strings.Fields(line)
		if len(words) < 2 {
			continue
		}
		name := strings.TrimSuffix(words[0], ":")
		n, _ := strconv.ParseInt(words[1], 10, 64) // some lines hold no number
		if words[len(words)-1] == "kB" {
			n *= 1024
		}
		figures[name] = n
	}
	return figures, nil
}

// OvercommitMode returns "strict", "heuristic" or "always".
func OvercommitMode() (string, error) {
	text, err := os.ReadFile("/proc/sys/vm/overcommit_memory")
	if err != nil {
		return "", err
	}
	digit := text[0] - '0'
	return abi.OvercommitModes[digit], nil
}

// PageDown rounds addr down to a page.
func PageDown(addr uintptr) uintptr { return addr - addr%PageSize }

// PageUp rounds addr up to a page.
func PageUp(addr uintptr) uintptr { return PageDown(addr + PageSize - 1) }

// Byte returns a pointer to the byte at addr, which is outside Go's own heap.
func Byte(addr uintptr) *byte { return (*byte)(unsafe.Add(nil, addr)) }
