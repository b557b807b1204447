package handout

import (
	"path"
	"regexp"
	"strings"

	"tidemark/internal/course/tree"
)

var (
	// codeOrLink matches a span of code first, so that `f[i](x)` is not taken for a link.
	codeOrLink = regexp.MustCompile("`[^`\n]*`" + `|!?\[(?P<text>[^\[\]]*)\]\((?P<target>[^)\s]+)\)`)
	listItem   = regexp.MustCompile(`^\s*([-*+]|\d+\.) `)
)

// placesIn returns the set of all that a link can lead to: the files, and the folders above them.
func placesIn(files tree.Files) map[string]bool {
	places := map[string]bool{".": true}
	for name := range files {
		for place := name; place != "."; place = path.Dir(place) {
			places[place] = true
		}
	}
	return places
}

// dropDeadLinks removes from a Markdown page each table row and list item that
// links to something other than places. In a paragraph, such a link becomes its text.
func dropDeadLinks(page string, contents []byte, places map[string]bool) []byte {
	unlink := func(match string) string {
		parts := codeOrLink.FindStringSubmatch(match)
		target, _, _ := strings.Cut(parts[codeOrLink.SubexpIndex("target")], "#")
		isLocal := target != "" && !strings.Contains(target, ":")
		if isLocal && !places[path.Join(path.Dir(page), target)] {
			return parts[codeOrLink.SubexpIndex("text")]
		}
		return match
	}

	var out []byte
	for _, block := range blocks(string(contents)) {
		unlinked := codeOrLink.ReplaceAllStringFunc(block, unlink)
		if unlinked == block || isFence(block) {
			out = append(out, block...)
		} else if !isRow(block) && !listItem.MatchString(block) {
			out = append(out, unlinked...)
		}
	}
	return out
}

// blocks splits a page into table rows, list items, fenced code, paragraphs and blank lines.
func blocks(page string) []string {
	var all []string
	fenced := false // the line is inside fenced code
	open := false   // the last block can take another line
	for line := range strings.Lines(page) {
		blank := strings.TrimSpace(line) == ""
		starts := blank || isRow(line) || isFence(line) || listItem.MatchString(line)
		if fenced || open && !starts {
			all[len(all)-1] += line
		} else {
			all = append(all, line)
		}
		if isFence(line) {
			fenced = !fenced
		}
		open = !blank && !isRow(line) && !isFence(line)
	}
	return all
}

func isRow(text string) bool   { return strings.HasPrefix(text, "|") }
func isFence(text string) bool { return strings.HasPrefix(strings.TrimSpace(text), "```") }
