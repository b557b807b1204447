package tree

import (
	"bytes"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Text returns a text file as the compiler wants it: in UTF-8, with no byte-order
// mark, and with Unix's line ends. A byte of some older code page becomes U+FFFD.
func Text(contents []byte) []byte {
	decoder := unicode.BOMOverride(unmarkedEncoding(contents))
	text, _, _ := transform.Bytes(decoder, contents) // it replaces what it cannot decode
	text = bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
	return bytes.ReplaceAll(text, []byte("\r"), []byte("\n"))
}

// unmarkedEncoding decodes a file that has no byte-order mark. Source starts with
// an ASCII character, of which UTF-16 makes two bytes, one of them zero.
func unmarkedEncoding(contents []byte) transform.Transformer {
	start := contents[:min(2, len(contents))]
	switch bytes.IndexByte(start, 0) {
	case 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	case 1:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	}
	return unicode.UTF8.NewDecoder()
}
