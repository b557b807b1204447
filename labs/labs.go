// Package labs lists the assignments. Each is a set of holes, cut from the real
// source between a line `// lab:NAME FUNCTION` and a line `// lab:end`.
// docs/teaching.md says how to add one.
package labs

import (
	"fmt"
	"strings"
)

// A Lab is one assignment. Its page is NAME.md, in this folder.
type Lab struct {
	Name  string
	Files []string // those with its holes: all that a student edits, and all that is taken from a submission
	Omit  []string // files and folders that would give the solution away
	Tests []Test   // in the order to run them
}

// A Test is a Go test that carries marks.
type Test struct {
	Package, Name string
	Points        int
}

// GuestTests is the package of the tests that boot QEMU.
const GuestTests = "labs"

func tests(pkg string, points int, names string) (list []Test) {
	for name := range strings.FieldsSeq(names) {
		list = append(list, Test{pkg, "Test" + name, points})
	}
	return list
}

// marked returns tests of a package on the host, worth 2 each, and then tests in QEMU, worth 4.
func marked(pkg, onHost, inGuest string) []Test {
	return append(tests(pkg, 2, onHost), tests(GuestTests, 4, inGuest)...)
}

// All are the labs, in the order of a term.
var All = []Lab{
	{Name: "frames", Files: []string{"mm/allocator.go"}, Tests: marked("mm",
		"AllocatorTakesEachFrameOnce AllocatorResetsTheRow AllocatorCountsReferences AllocatorReusesTheLatestFirst",
		"FramesComeBack ForkSharesUntilAWrite")},
	{Name: "pagetable", Files: []string{"mm/pagetable.go"}, Tests: marked("mm",
		"TableWalkBuildsWhatTheCPUReads TableLookupAddsNothing TableWalkReportsNoMemory TableSetFlushesAndCounts TableUnmapFreesFrames TableUnmapKnowsWhoOwnsWhat",
		"UnmappedPagesFault FramesComeBack")},
	{Name: "brk", Files: []string{"mm/brk.go", "user/libc/brk.go"}, Omit: []string{"user/libc/c", "tests"}, Tests: marked("mm",
		"BrkGrowsToTheByteAndMapsNothing BrkShrinkFreesWholePages BrkRefusesInOrder BrkHeedsTheDataLimit BrkZeroesRegrownBytesIfTheDialectDoes BrkLeavesHolesAlone",
		"ShimAnswers ShimRemembersTheBreak ShimAcrossThreads")},
	{Name: "lazy", Files: []string{"mm/lazy.go"}, Tests: marked("mm",
		"LazyFirstTouchIsOneFaultAndOneZeroedPage LazyRefusesBadAccesses LazyReadOnlyMemoryNeedsNoFrames LazyStackGrowsToItsLimit LazyStackKeepsItsDistanceAndPaysItsWay",
		"OneTouchIsOneFault StackGrows")},
	{Name: "limits", Files: []string{"mm/limits.go"}, Tests: marked("mm",
		"LimitsAdmits LimitsChargeComesBack LimitsTellHeldFromTooSmall LimitsDataSizeByDialect LimitsEveryPromiseIsKept",
		"LimitAgainstSwap ChargeIsExact")},
	{Name: "cow", Files: []string{"mm/cow.go"}, Tests: marked("mm",
		"COWForkSharesFrames COWWritesStayApart COWLastSharerKeepsTheFrame COWSharesSwappedPages COWLeavesObjectsTheirFrames COWCopiesWhenMemoryIsTight",
		"ForkSharesUntilAWrite ForkInSwap")},
	{Name: "swap", Files: []string{"mm/clock.go"}, Tests: marked("mm",
		"ClockWasUsedClearsEveryMapping ClockGivesASecondChance ClockGivesUpWhenNothingCanGo ClockEvictsFromEverySharer ClockCarriesMoreThanRAM ClockReport",
		"HotPagesStay ForkInSwap")},
	{Name: "malloc", Files: []string{"user/malloc/malloc.go"}, Tests: marked("user/malloc",
		"BlocksAreAlignedAndApart ReallocKeepsTheBytes FailureLeavesTheHeapUsable SharesTheBreak GivesMemoryBack UsesHalfTheHeap UsesMostOfTheHeapReport",
		"MallocOnTheRealBreak")},
}

// Find returns the lab of the given name.
func Find(name string) (Lab, error) {
	var names []string
	for _, lab := range All {
		if names = append(names, lab.Name); lab.Name == name {
			return lab, nil
		}
	}
	return Lab{}, fmt.Errorf("there is no lab %q: choose from %s", name, strings.Join(names, ", "))
}

// Points returns the lab's full marks.
func (l Lab) Points() (total int) {
	for _, t := range l.Tests {
		total += t.Points
	}
	return total
}
