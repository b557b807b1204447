package size

import (
	"strings"
	"testing"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]int64{"64": 64 * MiB, "64M": 64 * MiB, "1GiB": GiB, "2 mb": 2 * MiB, "-8k": -8 * KiB, "+5B": 5, "0x1b": 27 * MiB, "010": 10 * MiB} {
		if got, err := Parse(text, MiB); got != want || err != nil {
			t.Errorf("Parse(%q) = %d, %v; want %d", text, got, err, want)
		}
	}
	for _, text := range []string{"", "M", "1.5G", "1,000", "1X", "1MM", "9999999T", "1BB"} {
		if got, err := Parse(text, MiB); err == nil {
			t.Errorf("Parse(%q) = %d; want an error", text, got)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("-64MiB")
	f.Fuzz(func(t *testing.T, text string) {
		if n, err := Parse(text, 1); err == nil {
			if again, err := Parse(strings.TrimSuffix(Format(n), "ytes"), 1); again != n || err != nil {
				t.Errorf("%q is %d, which prints as %q, which is %d, %v", text, n, Format(n), again, err)
			}
		}
	})
}
