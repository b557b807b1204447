# The targets that need the full source. The Makefile at the top includes this.

.PHONY: handout solution autograder test-slow lint soak

handout: ## Write a tree for students: OUT=DIR, and LAB=cow, LAB=brk,lazy,cow or LAB=all
	@$(TIDEMARK) handout "$(LAB)" "$(OUT)"

solution: ## Release a solution into a student's tree: LAB=lazy OUT=DIR
	@$(TIDEMARK) solution "$(LAB)" "$(OUT)"

autograder: ## Build a lab's archive for Gradescope: LAB=brk
	@$(TIDEMARK) autograder "$(LAB)" "dist/autograder-$(LAB).zip"

test-slow: ## Check the labs against right and wrong solutions, the graders, and the release
	@$(NEED) $(TEST_NEEDS)
	go test -count=1 -timeout 60m -tags slow -p 1 -run '^Test(Labs|Grading|Release)' ./labs/... ./tests

lint: ## Run gofmt, go vet, staticcheck, shellcheck, Biome and tsc
	@scripts/setup.sh go shellcheck npm
	@scripts/lint.sh

soak: ## Run the long tests: about an hour and a half
	@$(NEED) $(TEST_NEEDS)
	@scripts/soak.sh
