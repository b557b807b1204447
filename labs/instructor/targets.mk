# The targets that need the full source. The Makefile at the top includes this.

SLOW_NEEDS := cc c++ musl busybox lua e2fsprogs gdb chromium sqlite python jemalloc mimalloc git vi nano less top valgrind qemu-arm64

.PHONY: handout solution autograder test-slow lint soak

handout: ## Write a tree for students: OUT=DIR, and LAB=cow, LAB=brk,lazy,cow or LAB=all
	@$(TIDEMARK) handout "$(LAB)" "$(OUT)"

solution: ## Release a solution into a student's tree: LAB=lazy OUT=DIR
	@$(TIDEMARK) solution "$(LAB)" "$(OUT)"

autograder: ## Build a lab's archive for Gradescope: LAB=brk
	@$(TIDEMARK) autograder "$(LAB)" "dist/autograder-$(LAB).zip"

test-slow soak: export TIDEMARK_GUEST_ERRORS = fail
test-slow: ## Run the slower tests: the labs, the graders, gdb, the viewer, other people's programs and the release
	@$(NEED) $(SLOW_NEEDS)
	go test -count=1 -timeout 60m -tags slow -p 1 -skip '^TestSoak' ./labs/instructor ./tests/course ./tests/debugger ./tests/viewer ./tests/thirdparty ./tests/release
	go test -count=1 -timeout 60m -tags slow -run '^TestSlow' ./tests/disk

lint: ## Run gofmt, go vet, staticcheck, shellcheck, Biome and tsc
	@scripts/setup.sh go shellcheck npm
	@scripts/lint.sh

soak: ## Run the long tests: about an hour and a half
	@$(NEED) $(SLOW_NEEDS)
	@scripts/soak.sh
