package kerneltest_test

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

// go doc shows no Example, so the comments hold copies.
func TestGoDocShowsExamplesThatRun(t *testing.T) {
	examples, err := os.ReadFile("example_test.go")
	if err != nil {
		t.Fatal(err)
	}
	squeeze := func(code string) string { return strings.Join(strings.Fields(code), " ") }
	for _, name := range []string{"Start", "Machine.Start", "Fault", "TrySeeds", "BuildC", "Result"} {
		page, err := exec.Command("go", "doc", ".", name).Output()
		if err != nil {
			t.Fatal(err)
		}
		var code string
		for line := range strings.Lines(string(page)) {
			if strings.HasPrefix(line, "        ") {
				code += line
			}
		}
		if code == "" || !strings.Contains(squeeze(string(examples)), squeeze(code)) {
			t.Errorf("go doc shows this for %s, which is not in example_test.go:\n%s", name, code)
		}
	}
}
