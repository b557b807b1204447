package labs

import "strings"

// All are the labs, in the order of a term.
var All = []Lab{malloc, brk, frames, pagetable, lazy, mmap, cow, swap, limits, sched, futex, shootdown}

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

var brk = Lab{
	Name:  "brk",
	Files: []string{"mm/brk.go", "user/libc/brk.go"},
	Omit:  []string{"user/libc/c"},
	Stages: []Stage{
		stage("up, down, and no",
			onHost("mm", `BrkMovesToTheByte BrkShrinkFreesWholePages BrkMatchesTheModel BrkRefusesInOrder BrkLimitsStopOnlyGrowth
				BrkKeepsClearOfTheStack BrkAsksTheLedger BrkNeedsRoomForARegion`)),
		stage("six dialects",
			onHost("mm", `BrkMeasuresAndRoundsAsTheDialectDoes BrkGivesTheDialectsErrno BrkZeroesRegrownBytesIfTheDialectDoes
				BrkZeroesOnlyWhatItCan BrkLeavesHolesAlone BrkHasLinuxsQuirks BrkCeilingIsTheLastBreakAllowed`)),
		stage("the shim",
			inQEMU(`ShimAnswers ShimInOtherDialects ShimRemembersTheBreak ShimAcrossThreads`)),
	},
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

var pagetable = Lab{
	Name:  "pagetable",
	Files: []string{"mm/pagetable/ranges.go", "mm/pagetable/prune.go", "mm/pagetable/tlb.go"},
	Stages: []Stage{
		stage("walking a range",
			onHost("mm/pagetable", `EntriesReadsOnlyItsRange EntriesStopsWithItsCaller EntriesSeesItsCallersChanges EntriesMatchesAModel`)),
		stage("freeing tables",
			onHost("mm/pagetable", `PruneFreesWhatNoNeighbourNeeds PruneMatchesAModel LowerUndoesRaise CheckCountsTheTables`),
			onHost("mm", `UnmappingGivesBackPagesAndTables TablesMatchTheModel`)),
		stage("the TLB",
			onHost("mm/pagetable", `AFewChangesLeaveTheRestCached WhatWasNeverCachedCostsNothing ALongRunTakesFewRequests`),
			inQEMU(`UnmappedPagesFault`)),
	},
}

var lazy = Lab{
	Name:  "lazy",
	Files: []string{"mm/lazy.go", "mm/stack.go"},
	Stages: []Stage{
		stage("a frame at the first touch",
			onHost("mm", `LazyCallsTakeNoFrames LazyFirstWriteIsOneFaultAndOneZeroedPage LazyRefusesBadAccesses LazyTouchCanFailAndTryAgain`),
			inQEMU(`OneTouchIsOneFault`)),
		stage("no frame at all, or all at once",
			onHost("mm", `LazyReadsNeedNoFrames LazyPopulateTakesWhatIsFree LazyMatchesTheModel`)),
		stage("a stack that grows",
			onHost("mm", `StackStartsWithRoomForItsContents StackGrowsToItsLimit StackKeepsItsDistanceAndPaysItsWay`),
			inQEMU(`StackGrows`)),
	},
}

var mmap = Lab{
	Name:  "mmap",
	Files: []string{"mm/filemap.go", "syscall/mapfile.go"},
	Stages: []Stage{
		stage("private views",
			onHost("mm", `MappedFileIsReadWhenTouched PrivateViewCopiesOnlyWhatItWrites ViewEndsWhereTheFileDoes
				ViewIsARegionLikeAnyOther OnlySoManyObjectsCanBeViewed`)),
		stage("shared views",
			onHost("mm", `SharedViewsAgreeWithTheFile SharedViewKeepsWhatItWasAsked FileIsPaidForBeforeItCanChange`),
			onHost("syscall", `MappingHeedsHowTheFileWasOpened OnlySomeThingsCanBeMapped`)),
		stage("from the file back to its views",
			onHost("mm", `TruncationReachesEveryView EveryMappingOfAFilesPageIsFound ViewsMatchTheModel`),
			inQEMU(`FilesAreMapped`)),
	},
}

var cow = Lab{
	Name:  "cow",
	Files: []string{"mm/cow.go", "mm/sharers.go"},
	Needs: []string{"mmap"},
	Stages: []Stage{
		stage("share, and copy on a write",
			onHost("mm", `ForkSharesFrames WritesAfterAForkStayApart TheLastSharerKeepsTheFrame ForkingTwiceSharesThreeWays`),
			inQEMU(`ForkSharesUntilAWrite`)),
		stage("every kind of page",
			onHost("mm", `KernelAndMprotectRespectSharing ForkLeavesOtherFramesToTheirOwners ForkSharesSlots FailedForkOrCopyLosesNothing
				ACopyNeedsItsOriginal`)),
		stage("from a frame back to its sharers",
			onHost("mm", `EverySharerOfAFrameIsFound ASharedPageCanMove SharingMatchesTheModel`)),
	},
}

var swap = Lab{
	Name:  "swap",
	Files: []string{"mm/evict.go", "mm/swapout.go", "mm/swapin.go", "mm/swap/clock.go"},
	Omit:  []string{"mm/swap/clock_test.go", "mm/quota_test.go"},
	Needs: []string{"lazy", "cow"},
	Stages: []Stage{
		stage("out and back",
			onHost("mm", `PagesGoOutAndComeBack SwapCarriesMoreThanRAM SwapRunsOutOnlyWhenItIsFull UnreadablePageFailsAloneAndUnwritablePageStays`)),
		stage("every kind of page",
			onHost("mm", `EvictionReachesEverySharer SharedFramesLeaveWhenRAMIsShort ObjectsPagesLeaveToo UnchangedFilesNeedNoSwap
				LockedPagesStay EachEvictionIsTracedOnce CopyingSurvivesEviction TheFrameThatAFaultNeedsIsSpared
				APageIsUnmappedBeforeItIsWritten SwappingMatchesTheModel`),
			inQEMU(`ForkInSwap`)),
		stage("choosing well",
			onHost("mm", `ReplacementReport EveryKindOfUseKeepsAPageInRAM PagesThatFallOutOfUseLeave TheDiskGetsFewRequests
				ReadingAheadMindsItsNeighbours ThrashingCountsAsRunningOut`),
			inQEMU(`HotPagesStay`)),
	},
}

var limits = Lab{
	Name:  "limits",
	Files: []string{"mm/commit/policy.go", "mm/demand.go", "mm/limits.go"},
	Needs: []string{"brk", "pagetable", "swap"},
	Stages: []Stage{
		stage("the ledger says no",
			onHost("mm/commit", `TheLimitLeavesAReserve StrictPromisesUpToTheLimit TablesMustFitInRAM ALimitStopsOnlyWhatWouldMakeItWorse
				TheOtherModesIgnoreWhatIsPromised FitsAloneCountsOnlyItsOwnAccount`),
			onHost("mm", `HeldIsToldFromTooSmall`),
			inQEMU(`LimitAgainstSwap`)),
		stage("what a call would cost",
			onHost("mm", `AMappingIsChargedWithItsTables AMappingIsSetOffAgainstWhatItReplaces OvercommitModesLetMoreThrough
				EveryPromiseIsKept PromisesMatchTheModel`),
			inQEMU(`ChargeIsExact`)),
		stage("the other limits",
			onHost("mm", `AddressSpaceLimitCountsEveryRegion DataLimitBindsMappingsOnlyOnLinux RegionsAreLimitedButNotTooSoon FilesMayHaveHalf`)),
	},
}

var sched = Lab{
	Name:  "sched",
	Files: []string{"sched/policy.go", "syscall/priority.go"},
	Omit:  []string{"sched/turns_test.go"},
	Stages: []Stage{
		stage("the calls",
			onHost("syscall", `NicenessIsKeptWithinItsRange NicenessBelongsToAThreadAndIsInherited NicenessOfAGroupOrAUser NicenessOfNobodyIsAnError`)),
		stage("fair shares",
			onHost("sched", `SharesFollowNiceness SharesAreFairOverShortTimes ANewNicenessCountsFromThenOn ShortTurnsAreChargedForWhatTheyUse
				EvenTheNicestRuns`),
			inQEMU(`NiceThreadsReport`)),
		stage("tasks that come and go",
			onHost("sched", `SleepersRunSoonReport ASleeperCannotSaveUp ALateStarterIsNeitherAheadNorBehind NappingEarnsNothing
				NewTasksCannotStarveOldOnes YieldingToANiceTaskHurtsNobodyElse`)),
	},
}

var futex = Lab{
	Name:  "futex",
	Files: []string{"proc/futex.go", "user/futex/mutex.go"},
	Needs: []string{"mmap"},
	Stages: []Stage{
		stage("sleep and wake",
			onHost("proc", `AFutexWaitsOnlyOnAGoodWordWithTheValueGiven AFutexWakesItsOldestWaiterFirst EachWordHasItsOwnWaiters
				AFutexForgetsAWaiterThatGaveUp AWakeThatWasCountedIsNotLost AStoppedWaiterGoesOnWaiting`)),
		stage("between processes, and between words",
			onHost("proc", `AFutexJoinsProcessesOnlyInSharedMemory AFutexWakesOnlyWaitersThatShareABit AFutexRequeuesWaitersToAnotherWord
				FutexesMatchAModel`)),
		stage("a mutex",
			onHost("user/futex", `MutexCallsTheKernelOnlyWhenThreadsMeet MutexLosesNoWakeUp MutexSurvivesStrayWakeUps`),
			inQEMU(`MutexOnTheRealFutex`)),
	},
}

var shootdown = Lab{
	Name:  "shootdown",
	Files: []string{"mm/shootdown/shootdown.go"},
	Stages: []Stage{
		stage("whom to interrupt",
			onHost("mm/shootdown", `OnlyCPUsInTheSpaceAreInterrupted ACPUOutsideRing3IsLeftAlone ACPUThatHasMovedOnIsLeftAlone
				InterruptsTravelTogether`),
			inQEMU(`BystandersAreLeftAlone`)),
		stage("what to forget",
			onHost("mm/shootdown", `AVisitToTheKernelKeepsTheTLB OnlyChangedPagesAreForgotten AWaitingCPUHearsOfEveryChange
				ALongRunOfChangesTakesFewRequests TheBooksStaySmall ShootdownsMatchAModel`),
			onHost("mm", `SeveralCPUsMatchTheModel`),
			inQEMU(`NoCPUReadsAnOldFrame`)),
	},
}
