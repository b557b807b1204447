package labs

import "strings"

// All are the labs, in the order of a term.
var All = []Lab{frames}

// stage returns a stage with the tests of all the lists.
func stage(name string, lists ...[]Test) Stage {
	s := Stage{Name: name}
	for _, list := range lists {
		s.Tests = append(s.Tests, list...)
	}
	return s
}

// onHost lists tests of one package, by their names without "Test". Each is worth 2.
func onHost(pkg, names string) []Test { return tests(pkg, 2, names) }

// inQEMU lists tests that boot the student's kernel. Each is worth 4.
func inQEMU(names string) []Test { return tests(GuestTests, 4, names) }

func tests(pkg string, points int, names string) (list []Test) {
	for name := range strings.FieldsSeq(names) {
		list = append(list, Test{Package: pkg, Name: "Test" + name, Points: points})
	}
	return list
}

var frames = Lab{
	Name:  "frames",
	Files: []string{"mm/frame/allocator.go"},
	Omit:  []string{"mm/frame/order_test.go"},
	Stages: []Stage{
		stage("books of its own",
			onHost("mm/frame", `EachFrameIsTakenOnce DroppedFramesAreTakenAgain FramesInUseAreLeftAlone TooLittleRoomForTheBooksIsAnError`)),
		stage("references",
			onHost("mm/frame", `AFrameIsFreeAfterItsLastReference RandomCallsMatchAModel CheckNoticesAScribble`)),
		stage("cheap at any size",
			onHost("mm/frame", `ASmallLoadStaysInFewFrames TheBooksAreSmall SettingUpDoesNotVisitEveryFrame NoCallSearchesAllOfRAM`),
			inQEMU(`FramesComeBack`)),
	},
}
