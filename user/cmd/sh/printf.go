//go:build linux

package main

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"mvdan.cc/sh/v3/expand"
)

func (s *shell) echo(args []string) error {
	end := "\n"
	escapes := false
	for len(args) > 0 && isEchoOption(args[0]) {
		for _, letter := range args[0][1:] {
			if letter == 'n' {
				end = ""
			} else {
				escapes = letter == 'e'
			}
		}
		args = args[1:]
	}
	text := strings.Join(args, " ") + end
	if escapes {
		text, _ = unescapeArgument(text)
	}
	return s.printf("%s", text)
}

func isEchoOption(arg string) bool {
	return len(arg) > 1 && arg[0] == '-' && strings.Trim(arg[1:], "neE") == ""
}

// unescape replaces \n and the like.
func unescape(text string) string {
	if !strings.Contains(text, `\`) {
		return text
	}
	plain, _, _ := expand.Format(new(expand.Config), text, nil) // with no arguments it leaves % alone, and cannot fail
	return plain
}

// unescapeArgument is for echo -e and %b, where octal is written \0nnn, and \c ends the output.
func unescapeArgument(text string) (plain string, goOn bool) {
	pieces := strings.Split(text, `\\`)
	for i, piece := range pieces {
		piece, _, ends := strings.Cut(piece, `\c`)
		pieces[i] = unescape(regexp.MustCompile(`\\0([0-7]{3})`).ReplaceAllString(piece, `\$1`))
		if ends {
			return strings.Join(pieces[:i+1], `\`), false
		}
	}
	return strings.Join(pieces, `\`), true
}

// A formatter holds the progress of one printf.
type formatter struct {
	args   []string // those not yet used
	output strings.Builder
	ended  bool  // by \c
	err    error // from an invalid number, which is then treated as 0
}

func (s *shell) printFormatted(args []string) error {
	flags, args, err := parseFlags(args, "v:")
	if err != nil || len(args) == 0 {
		return misuse("usage: printf [-v NAME] FORMAT [ARGS...]")
	}
	f := formatter{args: args[1:]}
	for { // the format is used again while it takes arguments and there are more
		before := len(f.args)
		if err := f.format(args[0]); err != nil {
			return err
		}
		if f.ended || len(f.args) == 0 || len(f.args) == before {
			break
		}
	}
	if flags.has('v') {
		err = s.setString(flags['v'], f.output.String())
	} else {
		err = s.printf("%s", f.output.String())
	}
	if err != nil {
		return err
	}
	return f.err
}

func (f *formatter) format(format string) error {
	for !f.ended {
		text, rest, found := strings.Cut(format, "%")
		f.output.WriteString(unescape(text))
		if !found {
			break
		}
		format = strings.TrimLeft(rest, "-+ #0123456789.*")
		shape := "%" + rest[:len(rest)-len(format)]
		format = strings.TrimLeft(format, "hlLjzt") // C's sizes mean nothing here
		if format == "" {
			return fmt.Errorf("the format ends inside %q", shape)
		}
		for strings.Contains(shape, "*") {
			shape = strings.Replace(shape, "*", fmt.Sprint(f.integer()), 1)
		}
		if err := f.convert(shape, format[0]); err != nil {
			return err
		}
		format = format[1:]
	}
	return nil
}

// convert prints one argument. shape is the % with its flags, width and precision, which Go reads as C does.
func (f *formatter) convert(shape string, verb byte) error {
	put := func(verb byte, value any) { fmt.Fprintf(&f.output, shape+string(verb), value) }
	switch verb {
	case '%':
		f.output.WriteByte('%')
	case 's':
		put('s', f.next())
	case 'q':
		put('s', quote(f.next()))
	case 'b':
		text, goOn := unescapeArgument(f.next())
		put('s', text)
		f.ended = !goOn
	case 'c':
		put('s', (f.next() + "\x00")[:1])
	case 'd', 'i':
		put('d', f.integer())
	case 'u':
		put('d', uint64(f.integer()))
	case 'o', 'x', 'X':
		put(verb, uint64(f.integer()))
	case 'e', 'E', 'f', 'F', 'g', 'G':
		if !strings.Contains(shape, ".") {
			shape += ".6"
		}
		put(verb, f.float())
	default:
		return fmt.Errorf("%%%c is not a conversion", verb)
	}
	return nil
}

func (f *formatter) next() string {
	if len(f.args) == 0 {
		return ""
	}
	arg := f.args[0]
	f.args = f.args[1:]
	return arg
}

func (f *formatter) integer() int64 {
	arg := strings.TrimSpace(f.next())
	if len(arg) > 1 && (arg[0] == '\'' || arg[0] == '"') { // 'A means the character code of A
		return int64([]rune(arg)[1])
	}
	n, err := strconv.ParseInt(arg, 0, 64)
	if err != nil && arg != "" {
		f.err = fmt.Errorf("%q is not a whole number", arg)
	}
	return n
}

func (f *formatter) float() float64 {
	arg := strings.TrimSpace(f.next())
	x, err := strconv.ParseFloat(arg, 64)
	if err != nil && arg != "" {
		f.err = fmt.Errorf("%q is not a number", arg)
	}
	return x
}
