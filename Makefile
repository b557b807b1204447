$(if $(shell tr -d -c '\r' <Makefile | head -c 1 | tr '\r' x),$(error this checkout has CRLF line ends. Clone it again with git, which keeps LF here))#

PREFIX ?= /usr/local
TIDEMARK := scripts/tidemark.sh
NEED := scripts/setup.sh go qemu
MAKEFLAGS += --no-print-directory

.PHONY: help qemu view gdb test bench grade handin install dist clean

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-11s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

qemu: ## Boot to a shell, installing what is missing; DISK=FILE keeps /disk; ARGS='--mem 64' passes flags
	@$(NEED)
	@test -e build/kernel.img || echo "Building Tidemark. The first time takes about a minute." >&2
	@scripts/qemu.sh $(if $(DISK),--disk "$(DISK)") $(ARGS)

view: ## Show a traced program's memory in a browser; DEMO=brk, lazy, cow, swap or limits chooses an example
	@$(NEED)
	@scripts/demo.sh "$(DEMO)"

gdb: ## Debug the kernel and a program together; ARGS='./prog' chooses the program
	@$(NEED) gdb
	@$(TIDEMARK) debug $(or $(ARGS),brkdemo)

test: export TIDEMARK_GUEST_ERRORS = fail
test: ## Run the quick tests, installing what is missing
	@scripts/test.sh

bench: ## Compare speed with Debian's Linux in the same QEMU
	@$(NEED) cc busybox cpio lua e2fsprogs
	@go run ./bench

grade: ## Grade your work; LAB=brk chooses a lab, and TEST=NAME one test
	@$(NEED)
	@$(TIDEMARK) grade --lab "$(LAB)" --test "$(TEST)"

handin: ## Pack your work into one archive to upload: LAB=brk
	@$(TIDEMARK) handin --lab "$(LAB)"

install: ## Install PREFIX/bin/tidemark, which then needs only QEMU
	@scripts/setup.sh go
	@go run ./internal/release install "$(DESTDIR)$(PREFIX)/bin/tidemark"

dist: ## Package that binary for Linux and macOS, in dist/
	@scripts/setup.sh go
	@go run ./internal/release dist dist

clean: ## Remove what was built
	rm -rf build dist

# The instructor's targets need the solutions, so a handout does not have this file.
-include labs/instructor/targets.mk
