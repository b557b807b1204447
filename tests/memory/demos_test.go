package memory

import (
	"regexp"
	"strings"
	"testing"
	"unicode/utf16"

	"tidemark/kerneltest"
	. "tidemark/tests/harness"
)

func TestBrkdemo(t *testing.T) {
	t.Parallel()
	out := Succeed(t, Machine{Mem: 96, Swap: 128}, "brkdemo")
	Contains(t, out, "256 pages reserved, 0 resident", "256 pages reserved, 10 resident", "EINVAL: ", "ENOMEM: 1048577 bytes", "EAGAIN: ", "read back intact")
	if !regexp.MustCompile(`resident, \d{3,} swapped`).MatchString(out) {
		t.Errorf("nothing was swapped:\n%s", out)
	}
}

// The manual must show what `dialects` prints, except for the two rows that depend on how the program was linked.
func TestDialectsCommandMatchesTheManual(t *testing.T) {
	t.Parallel()
	manual := strings.Join(strings.Fields(Read(t, "../docs/brk.md")), " ")
	rows := strings.Split(Succeed(t, Machine{}, "dialects"), "\n")
	for _, row := range rows[:15] {
		if !strings.HasPrefix(row, "First break") && !strings.HasPrefix(row, "Largest heap") {
			Contains(t, manual, strings.Join(strings.Fields(row), " "))
		}
	}
}

func TestHeapScriptsAsPeopleSaveThem(t *testing.T) {
	t.Parallel()
	const script = "# a comment\nsbrk 1M\ntouch 8K\n\nlimit 2M\nsbrk 1025k\nbrk start\ndialect solaris\nsbrk 1\n"
	wide := "\xff\xfe"
	for _, unit := range utf16.Encode([]rune(script)) {
		wide += string([]byte{byte(unit), byte(unit >> 8)})
	}
	for name, text := range map[string]string{
		"plain": script, "CRLF and BOM": "\ufeff" + strings.ReplaceAll(script, "\n", "\r\n"), "UTF-16": wide, "CR": strings.ReplaceAll(script, "\n", "\r"),
	} {
		Parallel(t, name, func(t *testing.T) {
			Contains(t, Succeed(t, Machine{Stdin: strings.NewReader(text)}, "heap"),
				"256 reserved, 0 resident, 0 swapped", "256 reserved, 2 resident", "ENOMEM: 2098176 bytes of data is over the data limit, 2097152", "(start + 8 bytes)")
		})
	}
	r := kerneltest.Run(t, Machine{Stdin: strings.NewReader("map\nsbrk lots\n")}, "heap")
	Contains(t, r.String(), "status 1", "[stack]", `line 2: "lots" is not a size`)
}
