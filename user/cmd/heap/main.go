//go:build linux

// Heap is an interactive program for experiments with memory: it moves the break, touches pages and forks on command. It reads
// commands from the terminal, from standard input, or from the script that its argument names.
package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"slices"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"tidemark/abi"
	"tidemark/user/internal/must"
	"tidemark/user/internal/prompt"
)

var errQuit = errors.New("quit")

func main() {
	log.SetFlags(0)
	log.SetPrefix("heap: ")
	h := newHeap()
	args := os.Args[1:]
	if len(args) > 0 {
		h.runScript(openScript(args))
		return
	}
	p := prompt.New()
	if p == nil { // there is no terminal
		h.runScript(os.Stdin)
		return
	}
	h.runInteractive(p)
}

func openScript(args []string) *os.File {
	if len(args) > 1 || strings.HasPrefix(args[0], "-") {
		log.Fatal("usage: heap [SCRIPT]\n" + helpText)
	}
	return must.Get(os.Open(args[0]))
}

// complete offers the commands, and the names that `dialect` and `policy` take.
func complete(text string) (start int, choices []string) {
	start = strings.LastIndex(text, " ") + 1
	var words []string
	switch strings.TrimSpace(text[:start]) {
	case "":
		words = strings.Fields(commandNames)
	case "dialect":
		words = slices.Sorted(slices.Values(abi.Dialects[:]))
	case "policy":
		words = []string{"clock", "fifo"}
	}
	for _, word := range words {
		if strings.HasPrefix(word, text[start:]) {
			choices = append(choices, word+" ")
		}
	}
	return start, choices
}

func (h *heap) runInteractive(p *prompt.Prompt) {
	fmt.Println("Move the break by hand. `help` lists the commands, and `quit` or Ctrl-D exits.")
	h.report()
	p.Complete = complete
	for {
		line, err := p.ReadLine(h.prompt())
		if err == io.EOF {
			return
		}
		if err == prompt.ErrInterrupted {
			continue
		}
		if err != nil {
			log.Fatal(err)
		}

		err = h.do(line)
		if err == errQuit {
			return
		}
		if err != nil {
			fmt.Println(err)
		}
	}
}

// runScript runs a script, and prints each command as if it had been typed. An invalid command ends the script, but a refusal
// from the kernel does not.
func (h *heap) runScript(script io.Reader) {
	lines := bufio.NewScanner(transform.NewReader(script, unicode.BOMOverride(transform.Nop)))
	number := 0
	for lines.Scan() {
		for _, line := range splitOldLines(lines.Text()) {
			number++
			command := withoutComment(line)
			if command == "" {
				continue
			}
			if strings.Contains(command, "\x00") {
				log.Fatalf("line %d has NUL bytes, as UTF-16 does: save the script as UTF-8", number)
			}
			fmt.Println(h.prompt() + command)
			err := h.do(line)
			if err == errQuit {
				return
			}
			if err != nil {
				log.Fatalf("line %d: %v", number, err)
			}
		}
	}
	if err := lines.Err(); err != nil {
		log.Fatalf("line %d: %v", number+1, err)
	}
}

// splitOldLines handles old Mac files, whose lines end with \r alone, and DOS files, which end with Ctrl-Z.
func splitOldLines(text string) []string {
	const ctrlZ = "\x1a"
	return strings.Split(strings.TrimRight(text, "\r"+ctrlZ), "\r")
}

// withoutComment removes a line's comment, and leaves exactly one space between words.
func withoutComment(line string) string {
	command, _, _ := strings.Cut(line, "#")
	return strings.Join(strings.Fields(command), " ")
}
