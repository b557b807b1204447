$(if $(shell tr -d -c '\r' <Makefile | head -c 1 | tr '\r' x),$(error this checkout has CRLF line ends. Clone it again with git, which keeps LF here))#

PREFIX ?= /usr/local
TIDEMARK := scripts/tidemark.sh
NEED := scripts/setup.sh go qemu
TEST_NEEDS := cc musl busybox gdb chromium
MAKEFLAGS += --no-print-directory

.PHONY: help qemu view gdb test test-slow lint soak bench handout grade autograder install dist clean

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-11s %s\n", $$1, $$2 }' Makefile

qemu: ## Boot to a shell, installing what is missing; ARGS='--mem 64' passes flags
	@$(NEED)
	@test -e build/kernel.img || echo "Building Tidemark. The first time takes about a minute." >&2
	@scripts/qemu.sh $(ARGS)

view: ## Trace brkdemo, and open the page that shows it
	@$(NEED)
	@scripts/qemu.sh --mem 48 --swap 96 --trace build/brkdemo.jsonl brkdemo
	@$(TIDEMARK) view --open -o build/brkdemo.html build/brkdemo.jsonl

gdb: ## Debug the kernel and a program together; ARGS='./prog' chooses it
	@$(NEED) gdb
	@$(TIDEMARK) debug $(or $(ARGS),brkdemo)

test: ## Run every test, installing what is missing
	@$(NEED) $(TEST_NEEDS)
	go test -count=1 -race ./mm
	go test -count=1 -p 1 $$(go list ./... | grep -v '^tidemark/mm$$')

test-slow: ## Check the labs against right and wrong solutions, the graders, and the release
	@$(NEED) $(TEST_NEEDS)
	go test -count=1 -timeout 60m -tags slow -p 1 -run '^Test(Labs|Grading|Release)' ./labs ./tests

lint: ## Run gofmt, go vet, staticcheck and shellcheck
	@scripts/setup.sh go shellcheck
	@scripts/lint.sh

soak: ## Run the long tests: about twenty minutes
	@$(NEED) $(TEST_NEEDS)
	@scripts/soak.sh

bench: ## Compare speed with Debian's Linux in the same QEMU
	@$(NEED) cc busybox cpio
	@go run ./bench

handout: ## Write a lab's tree for students: LAB=brk OUT=DIR
	@$(TIDEMARK) handout "$(LAB)" "$(OUT)"

grade: ## Grade this tree: LAB=brk, and TEST=NAME for one test
	@$(NEED)
	@$(TIDEMARK) grade --lab "$(LAB)" --test "$(TEST)"

autograder: ## Build a lab's archive for Gradescope: LAB=brk
	@$(TIDEMARK) autograder "$(LAB)" "dist/autograder-$(LAB).zip"

install: ## Install PREFIX/bin/tidemark, which then needs only QEMU
	@scripts/setup.sh go
	@go run ./internal/release install "$(DESTDIR)$(PREFIX)/bin/tidemark"

dist: ## Package that binary for Linux and macOS, in dist/
	@scripts/setup.sh go
	@go run ./internal/release dist dist

clean: ## Remove what was built
	rm -rf build dist
