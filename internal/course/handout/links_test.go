package handout

import (
	"testing"

	"tidemark/internal/course/tree"
)

func TestDeadLinksAreDropped(t *testing.T) {
	const page = "| [Kept](../README.md#top) | [a folder](../mm) |\n" +
		"| [Gone](teaching.md) | all of this row |\n" +
		"\n" +
		"- An item that goes on\n  to [a second line](teaching.md#a-term).\n" +
		"- [The web](https://example.com/x), [here](#here) and `table[i](x)`\n" +
		"\n" +
		"A paragraph keeps [its\nwords](teaching.md).\n" +
		"```\n\n- calls[0](arg)\n```\n"
	const want = "| [Kept](../README.md#top) | [a folder](../mm) |\n" +
		"\n" +
		"- [The web](https://example.com/x), [here](#here) and `table[i](x)`\n" +
		"\n" +
		"A paragraph keeps its\nwords.\n" +
		"```\n\n- calls[0](arg)\n```\n"
	places := placesIn(tree.Files{"README.md": nil, "mm/frame/frame.go": nil})
	if got := string(dropDeadLinks("docs/page.md", []byte(page), places)); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
