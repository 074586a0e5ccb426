# Sourced by the wrappers of Debian's programs, which call Canonical's store unless they cannot.
if [ -n "$(ip -o link show up | grep -v '^[0-9]*: lo:')" ]; then
	echo "$0: refusing to run with a network; use tests/debian/offline" >&2
	exit 125
fi
SNAPD=$(cd "$(dirname "$0")/../.." && pwd)/.cache/snapd
export SNAPD SNAP_REEXEC=0
