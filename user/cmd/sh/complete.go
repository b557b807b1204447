//go:build linux

package main

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

const (
	separators   = " \t;|&()<>`="
	needEscaping = separators + `'"\$*?[]{}#!`
)

// complete is what Tab does: it offers commands where one would start, and paths elsewhere.
func (s *shell) complete(text string) (start int, choices []string) {
	start, word := lastWord(text)
	isCommand := startsCommand(text[:start])
	var found []string
	if isCommand && !strings.Contains(word, "/") {
		found = s.commandNames()
	} else {
		found = s.pathsBeside(word, isCommand)
	}
	for _, candidate := range found {
		if !strings.HasPrefix(candidate, word) {
			continue
		}
		choice := withBackslashes(candidate, needEscaping)
		if !strings.HasSuffix(choice, "/") {
			choice += " "
		}
		choices = append(choices, choice)
	}
	slices.Sort(choices)
	return start, slices.Compact(choices)
}

// lastWord returns the index at which the last word starts, and the word without its quotes and backslashes.
func lastWord(text string) (start int, word string) {
	escaped := false
	var openQuote rune
	for i, letter := range text {
		switch {
		case escaped:
			word += string(letter)
			escaped = false
		case letter == '\\' && openQuote != '\'':
			escaped = true
		case letter == openQuote:
			openQuote = 0
		case openQuote == 0 && (letter == '\'' || letter == '"'):
			openQuote = letter
		case openQuote == 0 && strings.ContainsRune(separators, letter):
			start = i + 1
			word = ""
		default:
			word += string(letter)
		}
	}
	return start, word
}

// startsCommand reports whether a command's name comes after the given text.
func startsCommand(before string) bool {
	words := strings.Fields(before)
	if len(words) == 0 {
		return true
	}
	previous := words[len(words)-1]
	leaders := strings.Fields("if then else elif while until do { ! time exec command")
	return strings.ContainsAny(previous[len(previous)-1:], ";|&(`") || slices.Contains(leaders, previous)
}

func (s *shell) commandNames() []string {
	names := slices.Collect(maps.Keys(builtins))
	names = slices.AppendSeq(names, maps.Keys(s.Functions))
	names = slices.AppendSeq(names, maps.Keys(s.Aliases))
	for _, dir := range filepath.SplitList(s.value("PATH")) {
		entries, _ := os.ReadDir(dir) // a missing directory has no completions
		for _, entry := range entries {
			if isExecutable(filepath.Join(dir, entry.Name())) {
				names = append(names, entry.Name())
			}
		}
	}
	return names
}

// pathsBeside lists the directory that word is in. A directory's name ends with a slash.
func (s *shell) pathsBeside(word string, onlyPrograms bool) []string {
	typedDir, typedName := filepath.Split(word)
	dir := typedDir
	if rest, ok := strings.CutPrefix(dir, "~/"); ok {
		dir = s.value("HOME") + "/" + rest
	}
	var paths []string
	entries, _ := os.ReadDir(dir + ".") // a missing directory has no completions
	for _, entry := range entries {
		name := entry.Name()
		switch {
		case strings.HasPrefix(name, ".") && typedName == "":
		case isDirectory(dir + name):
			paths = append(paths, typedDir+name+"/")
		case !onlyPrograms || isExecutable(dir+name):
			paths = append(paths, typedDir+name)
		}
	}
	return paths
}
