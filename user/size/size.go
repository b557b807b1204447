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
	KiB = 1 << (10 * (iota + 1))
	MiB
	GiB
	TiB
)

// Parse reads a whole number of bytes such as "64M", "1GiB", "-8k" or "0x1000".
// A bare number is in the given unit. Every unit is a power of 1024.
func Parse(text string, unit int64) (int64, error) {
	digits := strings.ToUpper(strings.TrimSpace(text))
	base := 10
	if strings.HasPrefix(strings.TrimLeft(digits, "+-"), "0X") {
		base = 0
	} else if i := strings.IndexAny(digits, "BKMGT"); i >= 0 {
		power := strings.IndexByte("BKMGT", digits[i])
		if rest := digits[i+1:]; rest == "" || power > 0 && (rest == "B" || rest == "IB") {
			digits = strings.TrimSpace(digits[:i])
			unit = 1 << (10 * power)
		}
	}
	n, err := strconv.ParseInt(digits, base, 64)
	if err != nil || n > math.MaxInt64/unit || n < math.MinInt64/unit {
		return 0, fmt.Errorf("%q is not a size: give a whole number, with K, M or G if you like, as in 64M", text)
	}
	return n * unit, nil
}

// Format writes n bytes in the largest unit that is exact.
func Format(n int64) string {
	name := "bytes"
	for _, larger := range []string{"KiB", "MiB", "GiB", "TiB"} {
		if n == 0 || n%1024 != 0 {
			break
		}
		n = n / 1024
		name = larger
	}
	return fmt.Sprintf("%d %s", n, name)
}
