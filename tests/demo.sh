#!/bin/sh
# demo.sh BINARY: a tour with a private daemon. All that it writes is in one temporary folder.
set -eu
bin=$(cd "$(dirname "$1")" && pwd)
testdata=$(cd "$(dirname "$0")/../testdata" && pwd)
dir=$(mktemp -d)
daemon=
trap 'stop_daemon; rm -rf "$dir"' EXIT
trap 'exit 1' HUP INT PIPE TERM

# Keep away from the keys and settings of whoever runs this.
unset SNAPD_EXT_KEYMGR
export PATH="$bin:$PATH" ASSERTD_SOCKET="$dir/socket" ASSERTD_SYSCONFDIR="$dir/etc" \
	ASSERTD_KEY_DIR="$dir/keys" ASSERTD_DEVICE_KEY_DIR="$dir/device-key" SNAP_GNUPG_HOME="$dir/gnupg"
cd "$dir"

start_daemon() {
	assertd serve --state state "$@" 2>log &
	daemon=$!
	until assertd status >/dev/null 2>&1; do
		kill -0 $daemon 2>/dev/null || { cat log; exit 1; }
		sleep 0.1
	done
}

stop_daemon() {
	[ -z "$daemon" ] || { kill "$daemon" && wait "$daemon"; } 2>/dev/null || true
	daemon=
}

part() { printf '\n=== %s ===\n' "$1"; }
say() { echo; printf '# %s\n' "$@"; }
show() { printf '$ %s\n' "$*"; "$@" 2>&1; }
refused() {
	status=0
	show "$@" || status=$?
	[ $status = 1 ] || { echo "that should have been refused, but its exit status is $status"; exit 1; }
}

part "1. Verify what Canonical has signed"
cp "$testdata"/samples/snap-declaration.assert "$testdata"/samples/account-key.assert .
start_daemon
say "A private daemon is running. It is empty, and trusts Canonical's root key." \
	"snap-declaration.assert is real: it says who publishes modem-manager." \
	"THIS WILL BE REFUSED, since the daemon lacks the key that signed it."
refused assertd ack snap-declaration.assert
say "The root vouches for that key. Given both, the daemon stores both."
show assertd ack snap-declaration.assert account-key.assert
say "It can say why it believes the declaration."
show assertd explain snap-declaration snap-name=modem-manager
stop_daemon

part "2. Sign a stick, as the maker of a device"
mkdir -m 700 keys stick
# Making two RSA-4096 keys would take seconds, and minutes under emulation.
install -m 600 "$testdata/keys/locked.asc" "$testdata/keys/plain.asc" keys
echo 'correct horse' >pass
echo 'ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8g' >tech.pub
say "A brand has a root key, and a key for daily use. \"new brand acme\" makes both." \
	"To save time, the demo gives it two test keys, named locked and plain."
show assertd new brand acme --root-key locked --key plain --passphrase-file pass
say "A model is a kind of device."
show assertd new model kiosk --brand acme.brand
say "A user may log in to devices of that model. A folder stands in for the stick."
show assertd new user tech --model kiosk.model --email tech@example.com --ssh-key tech.pub -o stick

part "3. See who may log in, as the device"
start_daemon --trust canonical --trust acme.root
say "The daemon has been restarted to trust acme's root too. Tell it what it is."
show assertd setup kiosk.model
say "A real device reads the stick by itself, and makes the account." \
	"The demo only adds the file, and makes no account."
show assertd ack stick/auto-import.assert
say "Who may log in?"
show assertd system-users
assertd system-users --json | grep -q '"eligible": true'

say "tech may. To do this on a real device, follow docs/tutorial.md." \
	"The demo now stops its daemon and deletes its files."
