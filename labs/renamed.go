package labs

// CurrentTestName returns today's name for a graded test, given the name that it had in any edition.
func CurrentTestName(name string) string {
	if current, ok := renamedTests[name]; ok {
		return current
	}
	return name
}

// FormerTestName is the inverse of CurrentTestName: it returns the name that a test had in edition 2.
func FormerTestName(name string) string {
	for former, current := range renamedTests {
		if current == name {
			return former
		}
	}
	return name
}

// renamedTests maps the names of edition 2 to today's.
var renamedTests = map[string]string{
	"TestAPageIsUnmappedBeforeItIsWritten":      "TestAPageIsProtectedBeforeItIsWritten",
	"TestTheBooksAreInTheHeapItself":            "TestMetadataIsInTheHeapItself",
	"TestBrkAsksTheLedger":                      "TestBrkAsksCommitAccounting",
	"TestEachFrameIsTakenOnce":                  "TestEachFrameIsAllocatedOnce",
	"TestDroppedFramesAreTakenAgain":            "TestFreedFramesAreAllocatedAgain",
	"TestTooLittleRoomForTheBooksIsAnError":     "TestTooLittleRoomForMetadataIsAnError",
	"TestCheckNoticesAScribble":                 "TestCheckNoticesCorruption",
	"TestTheBooksAreSmall":                      "TestMetadataIsSmall",
	"TestEntriesReadsOnlyItsRange":              "TestPTEsReadsOnlyItsRange",
	"TestEntriesStopsWithItsCaller":             "TestPTEsStopsWithItsCaller",
	"TestEntriesSeesItsCallersChanges":          "TestPTEsSeesItsCallersChanges",
	"TestEntriesMatchesAModel":                  "TestPTEsMatchesAModel",
	"TestStackKeepsItsDistanceAndPaysItsWay":    "TestStackKeepsItsGuardGapAndIsCharged",
	"TestPrivateViewCopiesOnlyWhatItWrites":     "TestPrivateMappingCopiesOnlyWhatItWrites",
	"TestViewEndsWhereTheFileDoes":              "TestMappingEndsWhereTheFileDoes",
	"TestViewIsARegionLikeAnyOther":             "TestFileMappingIsARegionLikeAnyOther",
	"TestOnlySoManyObjectsCanBeViewed":          "TestOnlySoManyObjectsCanBeMapped",
	"TestSharedViewsAgreeWithTheFile":           "TestSharedMappingsAgreeWithTheFile",
	"TestSharedViewKeepsWhatItWasAsked":         "TestSharedMappingKeepsItsAttributes",
	"TestFileIsPaidForBeforeItCanChange":        "TestFileIsChargedBeforeItCanChange",
	"TestMappingHeedsHowTheFileWasOpened":       "TestMappingRespectsHowTheFileWasOpened",
	"TestTruncationReachesEveryView":            "TestTruncationReachesEveryMapping",
	"TestEveryMappingOfAFilesPageIsFound":       "TestReverseMapFindsEveryPTEOfAFilePage",
	"TestViewsMatchTheModel":                    "TestFileMappingsMatchTheModel",
	"TestEverySharerOfAFrameIsFound":            "TestReverseMapFindsEveryPTEOfAFrame",
	"TestTheLastSharerKeepsTheFrame":            "TestTheLastReferenceKeepsTheFrame",
	"TestEvictionReachesEverySharer":            "TestEvictionReachesEveryPTE",
	"TestTheFrameThatAFaultNeedsIsSpared":       "TestAPinnedFrameIsNotEvicted",
	"TestStrictPromisesUpToTheLimit":            "TestStrictCommitsUpToTheLimit",
	"TestTheOtherModesIgnoreWhatIsPromised":     "TestTheOtherModesIgnoreWhatIsCommitted",
	"TestAMappingIsSetOffAgainstWhatItReplaces": "TestAMappingGetsCreditForWhatItReplaces",
	"TestEveryPromiseIsKept":                    "TestCommittedMemoryCanAllBeTouched",
	"TestPromisesMatchTheModel":                 "TestCommitAccountingMatchesTheModel",
	"TestShortTurnsAreChargedForWhatTheyUse":    "TestShortTimeSlicesAreChargedForWhatTheyUse",
	"TestNappingEarnsNothing":                   "TestShortSleepsEarnNothing",
	"TestTheBooksStaySmall":                     "TestShootdownMetadataStaysSmall",
	"TestSeveralCPUsMatchTheModel":              "TestSMPMatchesTheModel",
	"TestOnlyChangedPagesAreForgotten":          "TestOnlyChangedPagesAreInvalidated",
}
