#!/usr/bin/env bash
# scripts/setup.sh NEED...
# Checks Go, and installs each other requirement that is missing through the system's
# package manager, saying so first. Where it cannot, it names the command.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
[[ ${TMPDIR:-/} == /* ]] || export TMPDIR=$PWD/$TMPDIR # go runs in another directory

fail() {
	echo "tidemark: $*" >&2
	exit 1
}

has() { command -v "$1" >/dev/null; }

check_go() {
	local want have
	want=$(awk '$1 == "go" { sub(/\r/, ""); print $2 }' "$root/go.mod")
	has go || fail "Go is not on PATH: install $want or later from https://go.dev/doc/install"
	# Inside the module, a Go that is allowed to will switch to a new enough toolchain by itself.
	have=$(cd "$root" && go env GOVERSION 2>/dev/null) || have=$(cd / && go version | awk '{ print $3 }')
	have=${have#go}
	[[ $(printf '%s\n' "$want" "$have" | sort -V | head -n 1) == "$want" ]] ||
		fail "Go $have is too old: install $want or later from https://go.dev/doc/install"
}

links_statically() { has "$1" && echo 'int main(void) { return 0; }' | "$1" -static -x c -o /dev/null - 2>/dev/null; }

has_library() { has gcc && [[ $(gcc -print-file-name="$1") == /* ]]; }

present() {
	case $1 in
	qemu) has "${TIDEMARK_QEMU:-qemu-system-x86_64}" ;;
	cc) links_statically gcc ;;
	c++) has g++ ;;
	qemu-arm64) has qemu-aarch64-static || has qemu-aarch64 ;;
	musl) has musl-gcc ;;
	busybox) has busybox && ! ldd "$(command -v busybox)" >/dev/null 2>&1 ;;
	chromium) has chromium || has chromium-browser || has google-chrome ;;
	e2fsprogs) has debugfs || has /sbin/debugfs ;;
	lua) has /usr/bin/lua5.4 ;;
	sqlite) has /usr/bin/sqlite3 ;;
	python) has /usr/bin/python3 && /usr/bin/python3 -c 'import asyncio, ctypes, sqlite3' 2>/dev/null ;;
	jemalloc | mimalloc) has_library "lib$1.so" ;;
	*) has "$1" ;;
	esac
}

# packages MANAGER NEED prints the packages that meet a need.
packages() {
	case $1:$2 in
	apt-get:qemu | pacman:qemu) echo qemu-system-x86 ;;
	dnf:qemu) echo qemu-system-x86-core ;;
	apt-get:cc) echo gcc libc6-dev ;;
	dnf:cc) echo gcc glibc-static ;;
	*:cc) echo gcc ;;
	apt-get:c++) echo g++ ;;
	dnf:c++) echo gcc-c++ libstdc++-static ;;
	*:qemu-arm64) echo qemu-user-static ;;
	apt-get:vi) echo vim-tiny ;;
	apt-get:top) echo procps ;;
	apt-get:musl) echo musl-tools ;;
	dnf:musl) echo musl-gcc ;;
	apt-get:busybox) echo busybox-static ;;
	apt-get:lua) echo lua5.4 ;;
	apt-get:sqlite) echo sqlite3 ;;
	apt-get:python | dnf:python) echo python3 ;;
	apt-get:jemalloc) echo libjemalloc-dev ;; # unlike the libraries' own packages, these have no version in their names
	apt-get:mimalloc) echo libmimalloc-dev ;;
	dnf:shellcheck) echo ShellCheck ;;
	brew:npm) echo node ;;
	*) echo "$2" ;;
	esac
}

missing=()
for need in "$@"; do
	if [[ $need == go ]]; then
		check_go
	elif [[ $need =~ ^(cc|c\+\+|musl|busybox|lua|sqlite|python|jemalloc|mimalloc)$ && $(uname -sm) != "Linux x86_64" ]]; then
		fail "this compares Tidemark with the Linux that it runs on, so it needs x86-64 Linux: use the dev container"
	elif ! present "$need"; then
		missing+=("$need")
	fi
done
((${#missing[@]})) || exit 0

for manager in apt-get dnf pacman brew none; do has $manager && break; done
[[ $manager != none ]] || fail "install these with your package manager: ${missing[*]}"
# Red Hat's other systems have dnf too, but not Fedora's packages: their qemu-kvm has no microvm machine.
if [[ $manager == dnf ]] && ! grep -Eqs "^ID=[\"']?fedora" /etc/os-release; then
	fail "missing ${missing[*]}, which only Fedora's dnf is known to have. Install them yourself, or use the dev container"
fi
list=$(for need in "${missing[@]}"; do packages "$manager" "$need"; done | tr '\n' ' ')
sudo=
[[ $manager == brew || $(id -u) == 0 ]] || sudo="sudo "
case $manager in
apt-get) command="${sudo}apt-get update -qq && ${sudo}apt-get install -y -qq --no-install-recommends $list" ;;
dnf) command="${sudo}dnf install -y $list" ;;
pacman) command="${sudo}pacman -S --needed --noconfirm $list" ;;
brew) command="brew install $list" ;;
esac

if [[ -n $sudo ]] && ! { has sudo && { [[ -t 0 ]] || sudo -n true 2>/dev/null; }; }; then
	fail "missing ${missing[*]}, and cannot become root. Run: $command"
fi
echo "tidemark: missing ${missing[*]}. Installing with: $command" >&2
DEBIAN_FRONTEND=noninteractive bash -c "$command" >&2 || fail "that failed. Run it yourself: $command"
for need in "${missing[@]}"; do
	present "$need" || fail "$need is still missing after: $command"
done
