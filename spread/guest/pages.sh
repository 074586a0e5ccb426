# Sourced, after lib.sh or sticks.sh, by the tasks that play a page of the manual as it is printed.
# Each of the page's machines is an ordinary user with sudo, who types in a terminal in their home.
# A task has one line, "on" or "on_host", for each sh block, in order: tests/played_doc_test.go holds it to that.

read_page() {
	PAGE=$(tar --extract --to-stdout --file "$PAYLOAD/clone.tar" "./$1")
	BLOCK=0
}

# block sh|text prints the present block of commands, or the output that the page shows for it.
block() {
	awk -v wanted=$BLOCK -v fence="\`\`\`$1" '
		/^```/ {
			if ($0 == "```sh") n++
			on = n == wanted && $0 == fence && ($0 == "```sh" || last == "```")
			last = $0
			next
		}
		{ last = $0 }
		on' <<<"$PAGE"
}

next_block() {
	BLOCK=$((BLOCK + 1))
	[[ $(block sh) == *"$1"* ]] || { echo "block $BLOCK does not have '$1': $(block sh)" >&2; return 1; }
}

# on MACHINE WORDS [STATUS] plays the next block, which must have those words. The lines
# that the page shows must be among its output, in order. "..." is any text, and columns may have any width.
on() {
	local output status=0 wanted line
	next_block "$2"
	output=$(as "$1" "$(block sh)") || status=$?
	printf '%s$ %s\n%s\n\n' "$1" "$(block sh)" "$output"
	[ $status = "${3:-0}" ] || { echo "exit status $status, wanted ${3:-0}" >&2; return 1; }
	while IFS= read -r wanted; do
		wanted=$(sed 's/[][\\*?()|]/\\&/g; s/\.\.\./*/g' <<<"$wanted")
		while read -r line <&3 || { echo "the page shows, but it did not print: $wanted" >&2; return 1; }; do
			[[ $line != $wanted ]] || break
		done
	done < <(block text | tr -s ' ') 3< <(unwrapped <<<"$output" | tr -s ' ')
}

# unwrapped follows each indented line with the whole that it continues, since a terminal gets long lines folded.
unwrapped() { awk '{ print } /^ / { whole = whole $0; print whole; next } { whole = $0 }'; }

# on_host WORDS passes over a block that needs Go. It may hold only what the host runs, for the payload or in CI.
on_host() {
	next_block "$1"
	is '' grep -vxE 'make( deb| demo| test)?( +#.*)?' < <(block sh)
}

# as MACHINE COMMANDS types them there. Whatever asks for a passphrase gets one.
as() {
	local home=/home/$1 input=/dev/null
	printf '%s\n' 'stty -echo cols 80' 'cd; . ./.machine' "$2" >"$home/.typed"
	[ "$1" != brand ] || input=/var/tmp/passphrases
	setpriv --reuid "$1" --regid "$1" --init-groups --reset-env \
		script --quiet --return --echo never --command "sh -e $home/.typed" /dev/null <$input | sed 's/\r*$//; s/.*\r//'
}

# machine NAME [VARIABLE=VALUE...]
machine() {
	useradd --create-home "$1"
	printf 'export %s\n' NO_COLOR=1 "${@:2}" >"/home/$1/.machine"
	printf '%s\n' "Defaults:$1 env_keep += \"NO_COLOR ASSERTD_*\"" "$1 ALL=(ALL) NOPASSWD:ALL" |
		install -m 440 /dev/stdin "/etc/sudoers.d/machine-$1"
}

# carry FROM TO FILE...
carry() { (cd "/home/$1" && install -o "$2" -m 644 -t "/home/$2" "${@:3}"); }

# two_machines makes "brand", which has no daemon and can ssh to the other, and "device", which has never had assertd.
two_machines() {
	install -D /usr/bin/assertd /var/tmp/brand-bin/assertd
	machine brand 'PATH=/var/tmp/brand-bin:$PATH' ASSERTD_SOCKET=/nonexistent ASSERTD_SYSCONFDIR=/nonexistent
	printf 'correct horse\n%.0s' {1..6} >/var/tmp/passphrases
	install -d -o brand /home/brand/.ssh /media/stick
	install -o brand -m 600 key /home/brand/.ssh/id_ed25519
	install -o brand -m 644 key.pub /home/brand/.ssh/id_ed25519.pub
	printf '%s\n' 'Port 2222' 'BatchMode yes' 'LogLevel error' 'StrictHostKeyChecking no' 'KexAlgorithms curve25519-sha256' \
		>/home/brand/.ssh/config

	machine device
	dpkg --purge assertd >/dev/null
	rm -rf /var/lib/assertd /etc/assertd
	install -m 644 assertd.deb /home/device/assertd_1_amd64.deb
}

# a_brand_and_a_device is where the tutorial stands before its last step, but with no stick.
a_brand_and_a_device() {
	two_machines
	as brand 'assertd new brand acme; assertd new model kiosk --brand acme.brand' >/dev/null
	carry brand device acme.root kiosk.model
	dpkg --install assertd.deb &>/dev/null
}

set_up_the_device() { as device "sudo assertd setup kiosk.model --trust acme.root $*"; }

give_a_serial() {
	as device 'sudo assertd device request --serial K-1 >K-1.request'
	carry device brand K-1.request
	as brand 'assertd new serial K-1.request --brand acme.brand'
	carry brand device K-1.serial
	as device 'sudo assertd device register K-1.serial'
}

# read_stick stands in for udev, which a container lacks.
read_stick() { assertd auto-import --dir /media/stick; }
