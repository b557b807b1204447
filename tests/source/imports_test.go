package source

import (
	"slices"
	"strings"
	"testing"

	"tidemark/internal/launch/image"
	"tidemark/labs"
)

// The command launches through internal/launch. Going through kerneltest would link Go's test framework into it.
// And a package that students edit would take make grade and make handin down with any mistake of theirs.
func TestCommandLinksNeitherTestingNorWork(t *testing.T) {
	t.Parallel()
	list, err := image.Go(t.Context(), "..", nil, "list", "-deps", "./cmd/tidemark")
	if err != nil {
		t.Fatal(err)
	}
	packages := strings.Fields(list)
	if !slices.Contains(packages, "tidemark/internal/launch") {
		t.Fatalf("the launcher is not among the command's packages: %v", packages)
	}
	for _, unwanted := range []string{"testing", "tidemark/kerneltest"} {
		if slices.Contains(packages, unwanted) {
			t.Errorf("cmd/tidemark depends on %s", unwanted)
		}
	}
	for _, name := range packages {
		if folder, ours := strings.CutPrefix(name, "tidemark/"); ours && labs.IsWork(folder+"/any.go") {
			t.Errorf("cmd/tidemark depends on %s, which students edit", name)
		}
	}
}
