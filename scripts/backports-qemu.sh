#!/usr/bin/env bash
# Unpacks the QEMU of Debian's backports under build/, installing nothing, and prints a command that runs it.
set -euo pipefail
dir=$(cd "$(dirname "$0")/.." && pwd)/build/backports-qemu
if [[ ! -x $dir/qemu ]]; then
	release=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
	mirror=$(apt-get indextargets --format "\$(REPO_URI)" "Origin: Debian" "Codename: $release" | sed -n 1p)
	[[ -n $mirror ]] || { echo "this needs Debian: elsewhere, set OTHER_QEMU to a second QEMU" >&2; exit 1; }
	mkdir -p "$dir/lists/partial"
	cd "$dir"
	echo "deb $mirror $release-backports main" >sources.list
	apt=(apt-get -qq -o "Dir::Etc::SourceList=$dir/sources.list" -o Dir::Etc::SourceParts=/dev/null -o "Dir::State::Lists=$dir/lists" -o "Dir::Cache=$dir" -o APT::Sandbox::User=root)
	"${apt[@]}" update >&2
	"${apt[@]}" download -t "$release-backports" qemu-system-x86 qemu-system-common qemu-system-data seabios >&2
	for package in ./*.deb; do dpkg-deb -x "$package" root; done
	cat >qemu <<'WRAPPER'
#!/bin/sh
root=${0%/*}/root/usr
exec "$root/bin/qemu-system-x86_64" -L "$root/share/qemu" -L "$root/share/seabios" "$@"
WRAPPER
	chmod +x qemu
fi
echo "$dir/qemu"
