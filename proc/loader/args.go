package loader

import (
	"bytes"
	"slices"
	"strings"

	"tidemark/abi/wire"
)

// Limits on a program's arguments and environment.
const (
	MaxArgBytes = wire.MaxArgBytes // for all of them, with a pointer to each
	MaxString   = 128 << 10
)

const wordSize = 8

// Args are a program's arguments and its environment.
type Args struct {
	Text       []byte // the arguments and then the variables, each ending in NUL
	Argc, Envc int    // how many there are of each
}

// NewArgs packs two lists.
func NewArgs(args, env []string) Args {
	a := Args{Argc: len(args), Envc: len(env)}
	for _, s := range slices.Concat(args, env) {
		a.Text = append(a.Text, s...)
		a.Text = append(a.Text, 0)
	}
	return a
}

// Size returns what a counts against MaxArgBytes.
func (a *Args) Size() int { return len(a.Text) + wordSize*(a.Argc+a.Envc) }

// replaceFirst puts words in the place of argv[0].
func (a *Args) replaceFirst(words []string) {
	end := bytes.IndexByte(a.Text, 0)
	a.Text = slices.Replace(a.Text, 0, end, []byte(strings.Join(words, "\x00"))...)
	a.Argc += len(words) - 1
}
