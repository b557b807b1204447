// Package procinfo reads what /proc says about memory.
package procinfo

import (
	"encoding/binary"
	"os"
	"strconv"
	"strings"
	"unsafe"

	"tidemark/abi"
)

// PageSize is the size of a page.
const PageSize = 4096

// Figures reads a file of "Name: number" lines, such as /proc/meminfo. It gives kB as bytes.
func Figures(path string) (map[string]int64, error) {
	text, err := os.ReadFile(path)
	figures := map[string]int64{}
	for line := range strings.Lines(string(text)) {
		if words := strings.Fields(line); len(words) >= 2 {
			n, _ := strconv.ParseInt(words[1], 10, 64) // some lines hold no number
			if words[len(words)-1] == "kB" {
				n <<= 10
			}
			figures[strings.TrimSuffix(words[0], ":")] = n
		}
	}
	return figures, err
}

// Pages counts how many of this process's pages from start up to end are in RAM, and how many in swap.
func Pages(start, end uintptr) (resident, swapped int, err error) {
	pagemap, err := os.Open("/proc/self/pagemap")
	if err != nil {
		return 0, 0, err
	}
	defer pagemap.Close()
	var buf [PageSize]byte
	for page, last := start/PageSize, (end+PageSize-1)/PageSize; page < last; {
		words := buf[:8*min(last-page, PageSize/8)]
		if _, err := pagemap.ReadAt(words, int64(page*8)); err != nil {
			return 0, 0, err
		}
		for ; len(words) > 0; words, page = words[8:], page+1 {
			word := binary.LittleEndian.Uint64(words)
			resident = resident + int(word>>63)
			swapped = swapped + int(word>>62&1)
		}
	}
	return resident, swapped, nil
}

// OvercommitMode returns "strict", "heuristic" or "always".
func OvercommitMode() (string, error) {
	text, err := os.ReadFile("/proc/sys/vm/overcommit_memory")
	if err != nil {
		return "", err
	}
	return abi.OvercommitModes[text[0]-'0'], nil
}

// PageUp rounds addr up to a page.
func PageUp(addr uintptr) uintptr { return (addr + PageSize - 1) &^ (PageSize - 1) }

// Byte returns a pointer to the byte at addr, which is outside Go's own heap.
func Byte(addr uintptr) *byte { return (*byte)(unsafe.Add(nil, addr)) }
