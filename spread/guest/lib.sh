# Sourced by every script that runs inside the container or the VM.
set -eEuo pipefail
trap 'echo "failed at $0:$((${#BASH_LINENO[@]} > 1 ? BASH_LINENO[-2] : LINENO))" >&2' ERR

# These scripts delete accounts and databases.
[ "$(cat /etc/hostname)" = device ] && [ -e /etc/ssh/sshd_config.d/test.conf ] ||
	{ echo "$0: this is not a throw-away system; use make system-test" >&2; exit 1; }

PROJECT=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
PAYLOAD=$PROJECT/.cache/system-test/payload
cd "$PAYLOAD"

# is WANTED COMMAND...: the command prints exactly that.
is() {
	local got
	got=$("${@:2}") || true
	[ "$got" = "$1" ] || { echo "${*:2}: got '$got', wanted '$1'" >&2; return 1; }
}

# says PATTERN COMMAND...: the command succeeds, and prints a line that matches.
says() {
	local got
	got=$("${@:2}" 2>&1) && grep -qE -- "$1" <<<"$got" || { echo "${*:2}: wanted success and /$1/, got: $got" >&2; return 1; }
}

# exits STATUS COMMAND...
exits() {
	local status=0
	"${@:2}" || status=$?
	[ $status = "$1" ] || { echo "${*:2}: exit status $status, wanted $1" >&2; return 1; }
}

# eventually COMMAND...: polls until it succeeds. The limit is for a loaded, emulated machine.
eventually() {
	local deadline=$((SECONDS + 180))
	until "$@" &>/dev/null; do
		((SECONDS < deadline)) || { "$@"; return; }
		sleep 0.5
	done
}

property() { systemctl show --value --property "$2" "$1"; }

# journal [OPTION...] prints what has been logged since the task began.
journal() { journalctl --quiet --no-pager --after-cursor "$(cat /var/tmp/task.cursor)" "$@"; }

# configure NAME VALUE sets a variable in /etc/default/assertd.
configure() { sed -i "s|^#\?$1=.*|$1=$2|" /etc/default/assertd; }

# drop_in UNIT NAME turns a shipped drop-in on, as docs/reference/settings.md says to.
drop_in() {
	mkdir -p "/etc/systemd/system/$1.d"
	ln -s "/usr/share/assertd/drop-ins/$2.conf" "/etc/systemd/system/$1.d/"
	reload
}

reload() {
	systemctl daemon-reload
	systemctl restart assertd.socket
}

# override UNIT LINE... is for shortening a wait.
override() {
	mkdir -p "/etc/systemd/system/$1.d"
	printf '%s\n' "${@:2}" >"/etc/systemd/system/$1.d/test.conf"
	systemctl daemon-reload
}

be_the_device() {
	assertd ack device.assert
	assertd device set acme/gateway/G-1
}

has() { assertd known --require "$@" >/dev/null; }
as_nobody() { setpriv --reuid nobody --regid nogroup --clear-groups "$@"; }
people() { awk -F: '$3 >= 1000 && $3 < 60000 { print $1 }' /etc/passwd; }

# log_in USER COMMAND... goes through sshd, with the key that the assertions name.
log_in() {
	ssh -n -F none -i "$PAYLOAD/key" -p 2222 -o BatchMode=yes -o KexAlgorithms=curve25519-sha256 -o LogLevel=error \
		-o StrictHostKeyChecking=no -o UserKnownHostsFile=/dev/null "$1@127.0.0.1" "${@:2}"
}

# snap is Debian's command, on this system's /run/snapd.socket. The wrapper hides /run, so it gets a second name.
snap() {
	touch /tmp/snapd.socket
	ASSERTD_SOCKET=/tmp/snapd.socket unshare --mount sh -c 'mount --bind /run/snapd.socket $ASSERTD_SOCKET && exec "$@"' \
		sh "$PROJECT/tests/debian/snap" "$@"
}
