//go:build linux

// Heap is a prompt for moving the break by hand. It reads commands from the
// terminal, from standard input, or from the script that is its argument.
package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"tidemark/user/internal/prompt"
)

var errQuit = errors.New("quit")

func main() {
	log.SetFlags(0)
	log.SetPrefix("heap: ")
	h := newHeap()
	switch p := prompt.New(); {
	case len(os.Args) > 2 || len(os.Args) == 2 && strings.HasPrefix(os.Args[1], "-"):
		log.Fatal("usage: heap [SCRIPT]\n" + helpText)
	case len(os.Args) == 2:
		script, err := os.Open(os.Args[1])
		if err != nil {
			log.Fatal(err)
		}
		h.runScript(script)
	case p == nil:
		h.runScript(os.Stdin)
	default:
		h.converse(p)
	}
}

func (h *heap) converse(p *prompt.Prompt) {
	fmt.Println("Move the break by hand. `help` lists the commands, and `quit` or Ctrl-D leaves.")
	h.report()
	for {
		line, err := p.ReadLine("heap> ")
		if err == nil {
			err = h.do(line)
		}
		if err == io.EOF || err == errQuit {
			return
		}
		if err != nil && err != prompt.ErrInterrupted {
			fmt.Println(err)
		}
	}
}

// runScript shows each command as if it had been typed. A refusal is a result, but a mistake ends the script.
func (h *heap) runScript(script io.Reader) {
	lines := bufio.NewScanner(transform.NewReader(script, unicode.BOMOverride(transform.Nop)))
	number := 0
	for lines.Scan() {
		for line := range strings.SplitSeq(strings.TrimRight(lines.Text(), "\r\x1a"), "\r") { // old Macs end lines so
			number++
			line, _, _ = strings.Cut(line, "#")
			line = strings.Join(strings.Fields(line), " ")
			if line == "" {
				continue
			}
			if strings.Contains(line, "\x00") {
				log.Fatalf("line %d has NUL bytes, as UTF-16 does: save the script as UTF-8", number)
			}
			fmt.Println("heap>", line)
			if err := h.do(line); err == errQuit {
				return
			} else if err != nil {
				log.Fatalf("line %d: %v", number, err)
			}
		}
	}
	if err := lines.Err(); err != nil {
		log.Fatalf("line %d: %v", number+1, err)
	}
}
