package labs

var malloc = Lab{
	Name: "malloc",
	Files: []string{
		"user/malloc/malloc.go", "user/malloc/block.go", "user/malloc/lists.go", "user/malloc/split.go", "user/malloc/top.go",
	},
	Stages: []Stage{
		stage("reusing freed memory",
			onHost("user/malloc", `BlocksAreAlignedAndApart FreedBlocksAreUsedAgain ALargeGapIsSplit NeighbouringGapsAreJoined
				MetadataIsInTheHeapItself AFailedMallocChangesNothing`),
			inQEMU(`MallocOnTheRealBreak`)),
		stage("resizing in place",
			onHost("user/malloc", `ReallocKeepsTheBytes ReallocFreesABlockThatMoves ReallocShrinksInPlace
				ReallocGrowsIntoTheGapAbove ReallocGrowsAtTheTop AFailedReallocChangesNothing`)),
		stage("trimming the heap, and fragmentation",
			onHost("user/malloc", `TheTopIsGivenBack TheBreakMovesNoMoreThanItMust ABreakThatWillNotComeDown OthersMayMoveTheBreak
				NoCallWalksTheLiveBlocks LittleIsWastedReport`)),
	},
}
