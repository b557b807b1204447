#!/usr/bin/env bash
# scripts/bare-debian.sh SUITE
# Follows the README in a new, minimal Debian, such as bookworm, trixie or sid. It needs root, for debootstrap and chroot.
# The system starts with only make and this computer's Go. It is removed afterwards.
set -euo pipefail
cd "$(dirname "$0")/.."
suite=${1:?usage: $0 SUITE}
[[ $(id -u) == 0 ]] || { echo "$0 needs root" >&2; exit 1; }
scripts/setup.sh go debootstrap

system=$(mktemp -d)
trap 'rm -rf --one-file-system "$system"' EXIT
chmod 755 "$system"
mirror=$(apt-get indextargets --format "\$(REPO_URI)" "Label: Debian" | sed -n 1p)
debootstrap --variant=minbase --include=make "$suite" "$system" ${mirror:+"$mirror"} >/dev/null
# sid's index expires after a week, and a mirror may be older than that. Its signature is still checked.
echo 'Acquire::Check-Valid-Until "false";' >"$system/etc/apt/apt.conf.d/99old-mirror"

go mod download
mkdir -p "$system"/{tidemark,usr/local/go,root/go/pkg/mod}
git ls-files -z --cached --others --exclude-standard | tar -c --null -T - | tar -x -C "$system/tidemark"

cat >"$system/root/steps" <<'STEPS'
set -e
cd /tidemark
echo brkdemo | make qemu | tee /dev/stderr | grep 'read back intact' >/dev/null

# Only Go and QEMU are installed so far, as on a Mac.
mkdir /root/mac
printf '#!/bin/sh\necho Darwin arm64\n' >/root/mac/uname
chmod +x /root/mac/uname
PATH=/root/mac:$PATH make test

make test
scripts/setup.sh gdb
go test -count=1 -tags slow ./tests/debugger
STEPS

# The mounts are in a namespace of their own, so they are gone before the system is removed.
# shellcheck disable=SC2016 # the inner shell expands its own arguments
unshare --mount bash -euc '
	mount --rbind /dev "$1/dev"
	mount -t proc proc "$1/proc"
	mount --bind -o ro "$2" "$1/usr/local/go"
	mount --bind "$3" "$1/root/go/pkg/mod"
	chroot "$1" env -i HOME=/root PATH=/usr/local/go/bin:/usr/sbin:/usr/bin:/sbin:/bin GOPROXY=off bash -o pipefail /root/steps
' bash "$system" "$(go env GOROOT)" "$(go env GOMODCACHE)"
echo "== Debian $suite: passed"
