package loader

import (
	"strings"

	"tidemark/abi"
)

// parseScript returns the interpreter that a script's first bytes name, and its argument if it has one.
func parseScript(head string) ([]string, error) {
	line, _, _ := strings.Cut(head, "\n")
	if err := checkEncoding(line); err != nil {
		return nil, err
	}
	line, isScript := strings.CutPrefix(line, "#!")
	if !isScript {
		return nil, ErrUnknownFormat
	}
	if strings.Contains(line, "\r") {
		const why = "its #! line ends in a carriage return (CRLF, as Windows saves it): save it with LF line ends"
		return nil, &Error{Errno: abi.ENOENT, Why: why}
	}

	const blanks = " \t"
	line, _, _ = strings.Cut(line, "\x00")
	line = strings.Trim(line, blanks)
	if line == "" {
		return nil, notRunnable("its #! line names no interpreter")
	}
	end := strings.IndexAny(line, blanks)
	if end < 0 {
		return []string{line}, nil
	}
	return []string{line[:end], strings.TrimLeft(line[end:], blanks)}, nil
}

// checkEncoding recognises a #! line that an editor has saved in a way that hides it.
func checkEncoding(line string) error {
	if strings.HasPrefix(line, "\xef\xbb\xbf#!") {
		return notRunnable("it has a byte-order mark before its #!: save it as UTF-8 without one")
	}
	for _, utf16 := range []string{"\xff\xfe#\x00", "\xfe\xff\x00#", "#\x00!\x00"} {
		if strings.HasPrefix(line, utf16) {
			return notRunnable("it is saved as UTF-16: save it as UTF-8")
		}
	}
	return nil
}
