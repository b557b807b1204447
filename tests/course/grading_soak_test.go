//go:build slow

package course

import (
	"flag"
	"fmt"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"tidemark/internal/course/labtest"
	"tidemark/labs"
	. "tidemark/tests/harness"
	"tidemark/user/size"
)

var (
	classSize = flag.Int("students", 200, "how many submissions TestSoakGradingAClass grades")
	classLab  = flag.String("lab", "cow", "the lab that they are for")
)

// childTime returns the processor time of all the commands that have ended.
func childTime(t *testing.T) time.Duration {
	var usage syscall.Rusage
	Must(t, syscall.Getrusage(syscall.RUSAGE_CHILDREN, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// TestSoakGradingAClass starts with an empty cache. It only reports the time.
func TestSoakGradingAClass(t *testing.T) {
	t.Setenv("TIDEMARK_CACHE", t.TempDir())
	lab := findLab(t, *classLab)
	solved := fullSource(t).Files.Only(labs.IsWork)
	class := t.TempDir()
	want := map[string]mark{}
	for i := range *classSize {
		work := solved.With(nil)
		for n, name := range lab.Files { // an exported function makes every package above it compile again
			work[name] = fmt.Appendf(nil, "%s\nfunc Student%d() int { return %d }\n", solved[name], n, i)
		}
		student := fmt.Sprint("student_", i)
		Write(t, filepath.Join(class, student, "work.zip"), zipOf(t, work))
		want[student] = mark{score: fullMarks(lab)}
	}

	start := time.Now()
	gradeClass(t, lab.Name, t.TempDir(), "--single")
	t.Logf("filling the cache: %v", time.Since(start).Round(time.Second))
	cache, err := labtest.OpenCache()
	Must(t, err)
	defer cache.Close()
	sizeBefore := cache.Size()

	start = time.Now()
	timeBefore := childTime(t)
	out := gradeClass(t, lab.Name, class)
	each := (childTime(t) - timeBefore) / time.Duration(*classSize)
	t.Logf("%d students of %s: %v, and %.1f s of processor time each. The cache has %d MiB",
		*classSize, lab.Name, time.Since(start).Round(time.Second), each.Seconds(), cache.Size()/size.MiB)
	wantMarks(t, out, want)
	if grown := cache.Size() - sizeBefore; grown > size.MiB {
		t.Errorf("the class added %d bytes to the cache", grown)
	}
}
