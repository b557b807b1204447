package syscall

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestNumbersAreLinuxs(t *testing.T) {
	dir, _ := exec.Command("go", "list", "-f", "{{.Dir}}", "golang.org/x/sys/unix").Output() // go list downloads the module if necessary
	source, err := os.ReadFile(filepath.Join(strings.TrimSpace(string(dir)), "zsysnum_linux_amd64.go"))
	if err != nil {
		t.Fatal(err)
	}
	numbers := strings.Join(strings.Fields(string(source)), " ")
	for nr, c := range table {
		if c.handler != nil && !strings.Contains(numbers, fmt.Sprintf(" SYS_%s = %d ", strings.ToUpper(c.name), nr)) {
			t.Errorf("%s is not system call %d on Linux", c.name, nr)
		}
	}
}

// The first column of the manual's tables lists every system call, once, and no others.
func TestManualListsEveryCall(t *testing.T) {
	manual, err := os.ReadFile("../docs/syscalls.md")
	if err != nil {
		t.Fatal(err)
	}
	calls, _, _ := strings.Cut(string(manual), "\n## Files that the kernel")
	var listed []string
	for _, cell := range regexp.MustCompile(`(?m)^\| ([^|]*) \|`).FindAllStringSubmatch(calls, -1) {
		for _, name := range regexp.MustCompile("`(\\w+)`").FindAllStringSubmatch(cell[1], -1) {
			listed = append(listed, name[1])
		}
	}
	for _, c := range table {
		if i := slices.Index(listed, c.name); i >= 0 {
			listed = slices.Delete(listed, i, i+1)
		} else if c.handler != nil {
			t.Errorf("the manual lacks %s", c.name)
		}
	}
	if len(listed) > 0 {
		t.Errorf("the manual lists %v, which are repeated or not in the table", listed)
	}
}
