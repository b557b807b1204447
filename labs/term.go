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
		stage("growing, shrinking and refusing",
			onHost("mm", `BrkMovesToTheByte BrkShrinkFreesWholePages BrkMatchesTheModel BrkRefusesInOrder BrkLimitsStopOnlyGrowth
				BrkKeepsClearOfTheStack BrkAsksCommitAccounting BrkNeedsRoomForARegion`)),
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
		stage("allocating and freeing",
			onHost("mm/frame", `EachFrameIsAllocatedOnce FreedFramesAreAllocatedAgain FramesInUseAreLeftAlone TooLittleRoomForMetadataIsAnError`)),
		stage("reference counts",
			onHost("mm/frame", `AFrameIsFreeAfterItsLastReference RandomCallsMatchAModel CheckNoticesCorruption`)),
		stage("fast at any size of RAM",
			onHost("mm/frame", `ASmallLoadStaysInFewFrames MetadataIsSmall SettingUpDoesNotVisitEveryFrame NoCallSearchesAllOfRAM`),
			inQEMU(`FramesComeBack`)),
	},
}

var pagetable = Lab{
	Name:  "pagetable",
	Files: []string{"mm/pagetable/ranges.go", "mm/pagetable/prune.go", "mm/pagetable/tlb.go"},
	Stages: []Stage{
		stage("walking a range",
			onHost("mm/pagetable", `PTEsReadsOnlyItsRange PTEsStopsWithItsCaller PTEsSeesItsCallersChanges PTEsMatchesAModel`)),
		stage("freeing page tables",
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
		stage("demand zeroing",
			onHost("mm", `LazyCallsTakeNoFrames LazyFirstWriteIsOneFaultAndOneZeroedPage LazyRefusesBadAccesses LazyTouchCanFailAndTryAgain`),
			inQEMU(`OneTouchIsOneFault`)),
		stage("the zero page, and MAP_POPULATE",
			onHost("mm", `LazyReadsNeedNoFrames LazyPopulateTakesWhatIsFree LazyMatchesTheModel`)),
		stage("a stack that grows",
			onHost("mm", `StackStartsWithRoomForItsContents StackGrowsToItsLimit StackKeepsItsGuardGapAndIsCharged`),
			inQEMU(`StackGrows`)),
	},
}

var mmap = Lab{
	Name:  "mmap",
	Files: []string{"mm/filemap.go", "syscall/mapfile.go"},
	Stages: []Stage{
		stage("private mappings",
			onHost("mm", `MappedFileIsReadWhenTouched PrivateMappingCopiesOnlyWhatItWrites MappingEndsWhereTheFileDoes
				FileMappingIsARegionLikeAnyOther OnlySoManyObjectsCanBeMapped`)),
		stage("shared mappings",
			onHost("mm", `SharedMappingsAgreeWithTheFile SharedMappingKeepsItsAttributes FileIsChargedBeforeItCanChange`),
			onHost("syscall", `MappingRespectsHowTheFileWasOpened OnlySomeThingsCanBeMapped`)),
		stage("truncation and the reverse map",
			onHost("mm", `TruncationReachesEveryMapping ReverseMapFindsEveryPTEOfAFilePage FileMappingsMatchTheModel`),
			inQEMU(`FilesAreMapped`)),
	},
}

var cow = Lab{
	Name:  "cow",
	Files: []string{"mm/cow.go", "mm/cow_reversemap.go"},
	Needs: []string{"mmap"},
	Stages: []Stage{
		stage("sharing, and copy-on-write",
			onHost("mm", `ForkSharesFrames WritesAfterAForkStayApart TheLastReferenceKeepsTheFrame ForkingTwiceSharesThreeWays`),
			inQEMU(`ForkSharesUntilAWrite`)),
		stage("every kind of page",
			onHost("mm", `KernelAndMprotectRespectSharing ForkLeavesOtherFramesToTheirOwners ForkSharesSlots FailedForkOrCopyLosesNothing
				ACopyNeedsItsOriginal`)),
		stage("the reverse map",
			onHost("mm", `ReverseMapFindsEveryPTEOfAFrame ASharedPageCanMove SharingMatchesTheModel`)),
	},
}

var swap = Lab{
	Name:  "swap",
	Files: []string{"mm/evict.go", "mm/swapout.go", "mm/swapin.go", "mm/swap/clock.go"},
	Omit:  []string{"mm/swap/clock_test.go", "mm/heapquota_test.go", "mm/swapcache_test.go"},
	Needs: []string{"lazy", "cow"},
	Stages: []Stage{
		stage("swapping out and in",
			onHost("mm", `PagesGoOutAndComeBack SwapCarriesMoreThanRAM SwapRunsOutOnlyWhenItIsFull UnreadablePageFailsAloneAndUnwritablePageStays`)),
		stage("every kind of page",
			onHost("mm", `EvictionReachesEveryPTE SharedFramesLeaveWhenRAMIsShort ObjectsPagesLeaveToo UnchangedFilesNeedNoSwap
				LockedPagesStay EachEvictionIsTracedOnce CopyingSurvivesEviction APinnedFrameIsNotEvicted
				APageIsProtectedBeforeItIsWritten SwappingMatchesTheModel`),
			inQEMU(`ForkInSwap`)),
		stage("the replacement policy",
			onHost("mm", `ReplacementReport EveryKindOfUseKeepsAPageInRAM PagesThatFallOutOfUseLeave TheDiskGetsFewRequests
				ReadingAheadMindsItsNeighbours ThrashingCountsAsRunningOut`),
			inQEMU(`HotPagesStay`)),
		stage("the swap cache, and requests in flight",
			onHost("mm", `CleanPagesLeaveWithoutAWrite ProcessesShareAPageAgainAfterSwapIn AFaultWaitsWithoutStoppingTheKernel
				AWriteDuringPageOutIsKept APageChangesWhileItsRequestIsInFlight ReadingAheadSkipsTheSwapCacheAndServesObjects
				ThePageOutThreadKeepsFramesFree RequestsInFlightMatchTheModel`)),
	},
}

var limits = Lab{
	Name:  "limits",
	Files: []string{"mm/commit/policy.go", "mm/limits_cost.go", "mm/limits.go"},
	Needs: []string{"brk", "pagetable", "swap"},
	Stages: []Stage{
		stage("commit accounting",
			onHost("mm/commit", `TheLimitLeavesAReserve StrictCommitsUpToTheLimit TablesMustFitInRAM ALimitStopsOnlyWhatWouldMakeItWorse
				TheOtherModesIgnoreWhatIsCommitted FitsAloneCountsOnlyItsOwnAccount`),
			onHost("mm", `HeldIsToldFromTooSmall`),
			inQEMU(`LimitAgainstSwap`)),
		stage("the cost of a call",
			onHost("mm", `AMappingIsChargedWithItsTables AMappingGetsCreditForWhatItReplaces OvercommitModesLetMoreThrough
				CommittedMemoryCanAllBeTouched CommitAccountingMatchesTheModel`),
			inQEMU(`ChargeIsExact`)),
		stage("the other limits",
			onHost("mm", `AddressSpaceLimitCountsEveryRegion DataLimitBindsMappingsOnlyOnLinux RegionsAreLimitedButNotTooSoon FilesMayHaveHalf`)),
	},
}

var sched = Lab{
	Name:  "sched",
	Files: []string{"sched/runqueue.go", "syscall/priority.go"},
	Omit:  []string{"sched/runqueue_order_test.go"},
	Stages: []Stage{
		stage("the system calls",
			onHost("syscall", `NicenessIsKeptWithinItsRange NicenessBelongsToAThreadAndIsInherited NicenessOfAGroupOrAUser NicenessOfNobodyIsAnError`)),
		stage("fair shares",
			onHost("sched", `SharesFollowNiceness SharesAreFairOverShortTimes ANewNicenessCountsFromThenOn ShortTimeSlicesAreChargedForWhatTheyUse
				EvenTheNicestRuns`),
			inQEMU(`NiceThreadsReport`)),
		stage("new and sleeping tasks",
			onHost("sched", `SleepersRunSoonReport ASleeperCannotSaveUp ALateStarterIsNeitherAheadNorBehind ShortSleepsEarnNothing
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
		stage("which CPUs to interrupt",
			onHost("mm/shootdown", `OnlyCPUsInTheSpaceAreInterrupted ACPUOutsideRing3IsLeftAlone ACPUThatHasMovedOnIsLeftAlone
				InterruptsTravelTogether`),
			inQEMU(`BystandersAreLeftAlone`)),
		stage("what to invalidate",
			onHost("mm/shootdown", `AVisitToTheKernelKeepsTheTLB OnlyChangedPagesAreInvalidated AWaitingCPUHearsOfEveryChange
				ALongRunOfChangesTakesFewRequests ShootdownMetadataStaysSmall ShootdownsMatchAModel`),
			onHost("mm", `SMPMatchesTheModel`),
			inQEMU(`NoCPUReadsAnOldFrame`)),
	},
}
