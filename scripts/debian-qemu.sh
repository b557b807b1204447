#!/usr/bin/env bash
# scripts/debian-qemu.sh backports|bullseye
# Unpacks a newer or an older QEMU of Debian's under build/, installing nothing, and prints a command that runs it.
set -euo pipefail

fail() {
	echo "$*" >&2
	exit 1
}

release=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
packages=(qemu-system-x86 qemu-system-common qemu-system-data seabios)
case ${1-} in
backports) suite=$release-backports ;;
bullseye)
	suite=bullseye
	# The libraries that it links, and that Debian 12's own QEMU does not bring.
	packages+=(libxenmisc4.14 libxenstore3.0 libxenforeignmemory1 libxengnttab1 libxenevtchn1 libxendevicemodel1 libxentoolcore1
		libxentoollog1 libxencall1 libvirglrenderer1 liburing1)
	;;
*) fail "usage: $0 backports|bullseye" ;;
esac

dir=$(cd "$(dirname "$0")/.." && pwd)/build/$1-qemu
if [[ ! -x $dir/qemu ]]; then
	mirror=$(apt-get indextargets --format "\$(REPO_URI)" "Origin: Debian" "Codename: $release" | sed -n 1p)
	[[ -n $mirror ]] || fail "this needs Debian: elsewhere, set OTHER_QEMU and OLD_QEMU to a newer and an older QEMU"
	mkdir -p "$dir/lists/partial"
	cd "$dir"
	echo "deb $mirror $suite main" >sources.list
	# With no record of what is installed, apt takes every package from the suite.
	apt=(apt-get -qq -o "Dir::Etc::SourceList=$dir/sources.list" -o Dir::Etc::SourceParts=/dev/null -o Dir::State::Status=/dev/null
		-o "Dir::State::Lists=$dir/lists" -o "Dir::Cache=$dir" -o APT::Sandbox::User=root)
	"${apt[@]}" update >&2
	"${apt[@]}" download -t "$suite" "${packages[@]}" >&2
	for package in ./*.deb; do dpkg-deb -x "$package" root; done
	cat >qemu <<'WRAPPER'
#!/bin/sh
root=${0%/*}/root/usr
export LD_LIBRARY_PATH="$root/lib/x86_64-linux-gnu"
exec "$root/bin/qemu-system-x86_64" -L "$root/share/qemu" -L "$root/share/seabios" "$@"
WRAPPER
	chmod +x qemu
fi
echo "$dir/qemu"
