package strace

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A spelling names the parts of an argument: perhaps one field that holds a value, and any number of single bits.
type spelling struct {
	field  uint32 // with none, values can only name 0
	values words
	bits   words
}

type words map[uint32]string

// whole is the field of an argument that is only a value.
const whole = math.MaxUint32

// spell returns a text such as "MAP_PRIVATE|MAP_FIXED". What has no name stays a number.
func (s spelling) spell(arg uint32) string {
	var parts []string
	rest := arg
	if name, known := s.values[arg&s.field]; known && (s.field != 0 || arg == 0) {
		parts = append(parts, name)
		rest &^= s.field
	}
	for _, bit := range slices.Sorted(maps.Keys(s.bits)) {
		if rest&bit != 0 {
			parts = append(parts, s.bits[bit])
			rest &^= bit
		}
	}
	switch {
	case len(parts) == 0 && (s.field == whole || arg == 0):
		return strconv.Itoa(int(int32(arg)))
	case rest != 0:
		parts = append(parts, fmt.Sprintf("%#x", rest))
	}
	return strings.Join(parts, "|")
}
