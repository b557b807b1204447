// Package size reads and writes amounts of memory as people type them.
package size

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Units.
const (
	KiB = 1024
	MiB = 1024 * KiB
	GiB = 1024 * MiB
	TiB = 1024 * GiB
)

// suffixes are the ways to write a unit, in capitals.
var suffixes = map[string]int64{
	"B": 1,
	"K": KiB, "KB": KiB, "KIB": KiB,
	"M": MiB, "MB": MiB, "MIB": MiB,
	"G": GiB, "GB": GiB, "GIB": GiB,
	"T": TiB, "TB": TiB, "TIB": TiB,
}

// Parse reads a whole number of bytes such as "64M", "1GiB", "-8k" or "0x1000".
// A bare number is in the given unit. Every unit is a power of 1024.
func Parse(text string, unit int64) (int64, error) {
	digits := strings.ToUpper(strings.TrimSpace(text))
	base := 10
	if isHex(digits) { // a hexadecimal number takes no suffix, because B is a hexadecimal digit
		base = 0 // to ParseInt, this means that the prefix decides
	} else {
		digits, unit = cutSuffix(digits, unit)
	}
	n, err := strconv.ParseInt(digits, base, 64)
	overflows := n > math.MaxInt64/unit || n < math.MinInt64/unit
	if err != nil || overflows {
		return 0, fmt.Errorf("%q is not a size: give a whole number, with K, M or G if you like, as in 64M", text)
	}
	return n * unit, nil
}

func isHex(text string) bool {
	unsigned := strings.TrimLeft(text, "+-")
	return strings.HasPrefix(unsigned, "0X")
}

// cutSuffix splits "64 MIB" into "64" and MiB. Text that has no suffix comes back whole, with the usual unit.
func cutSuffix(text string, usual int64) (digits string, unit int64) {
	at := strings.IndexAny(text, "BKMGT")
	if at < 0 {
		return text, usual
	}
	unit, known := suffixes[text[at:]]
	if !known {
		return text, usual
	}
	return strings.TrimSpace(text[:at]), unit
}

// Format writes n bytes in the largest unit that is exact.
func Format(n int64) string {
	name := "bytes"
	for _, larger := range []string{"KiB", "MiB", "GiB", "TiB"} {
		if n == 0 || n%1024 != 0 {
			break
		}
		n /= 1024
		name = larger
	}
	return fmt.Sprintf("%d %s", n, name)
}
