//go:build slow

package tests

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestGradingAClass(t *testing.T) {
	class, out := t.TempDir(), t.TempDir()
	kernelHalf, shimHalf := read(t, "../mm/brk.go"), read(t, "../user/libc/brk.go")
	for name, text := range map[string]string{
		"=whole tree/work/mm/brk.go": kernelHalf, "=whole tree/work/user/libc/brk.go": shimHalf,
		"loose, from Windows/brk.go": "\ufeff" + strings.ReplaceAll(kernelHalf, "\n", "\r\n"), "loose, from Windows/shim/brk.go": shimHalf,
		"edits tests/mm/brk_test.go": "package mm", "edits tests/labs/labs.go": "package labs",
		"half/mm/brk.go": kernelHalf, "no build/mm/brk.go": "package mm\nfunc", "notes.txt": "",
	} {
		write(t, filepath.Join(class, name), text)
	}
	solution, _ := filepath.Abs("../mm/brk.go")
	os.Symlink(solution, filepath.Join(class, "edits tests/mm/brk.go"))

	contains(t, tidemark(t, "grade", "--lab", "brk", "--slow", "3", "-o", out, class).String(), "status 0", `skipping "notes.txt"`, "[5/5]")
	rows, err := csv.NewReader(strings.NewReader(read(t, out+"/grades.csv"))).ReadAll()
	var got string
	for _, row := range rows {
		got += strings.Join(row[:5], "|") + "\n"
	}
	if want := `student|lab|score|max|notes
'=whole tree|brk|24|24|
edits tests|brk|0|24|mm/brk.go is missing; user/libc/brk.go is missing
half|brk|12|24|user/libc/brk.go is missing
loose, from Windows|brk|24|24|
no build|brk|0|24|user/libc/brk.go is missing
`; got != want || err != nil {
		t.Errorf("got\n%s%v; want\n%s", got, err, want)
	}
	contains(t, results(t, out+"/half/results.json"), "{12 [", "{TestBrkLeavesHolesAlone 2 2 passed }", "{TestShimAnswers 0 4 failed lab brk: Sbrk is not written yet}")
}

func results(t *testing.T, name string) string {
	var r struct {
		Score int
		Tests []struct {
			Name           string
			Score          int
			Max            int `json:"max_score"`
			Status, Output string
		}
	}
	if err := json.Unmarshal([]byte(read(t, name)), &r); err != nil {
		t.Fatal(err)
	}
	return fmt.Sprint(r)
}

func TestGradingFromTheCommandLine(t *testing.T) {
	top := t.TempDir()
	write(t, top+"/submission/allocator.go", read(t, "../mm/allocator.go"))
	cmd := exec.CommandContext(t.Context(), "sh", "-ec", `
		make handout LAB=frames OUT="$0/handout"
		make -C "$0/handout" grade LAB=frames || echo "not yet"
		cp "$0/submission/allocator.go" "$0/handout/mm"
		make -C "$0/handout" grade LAB=frames TEST=TestAllocatorResetsTheRow
		scripts/tidemark.sh autograder frames "$0/a.zip"
		cd "$0"; mkdir source; busybox unzip -q a.zip -d source
		export AUTOGRADER="$0"; bash source/setup.sh >/dev/null; bash source/run_autograder`, top)
	cmd.Dir = ".."
	contains(t, onHost(t, cmd).String(), "status 0", "FAIL 0/2 TestAllocatorTakesEachFrameOnce\n        lab frames: take is not written yet\n        rerun: make grade LAB=frames TEST=",
		"Score: 0/16\nnot yet", "Score: 2/2", "Score: 16/16")
	contains(t, results(t, top+"/results/results.json"), "{16 [")
}
