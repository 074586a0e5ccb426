#!/bin/sh
# demo.sh BINARY: a private daemon, real Canonical-signed assertions, and a few questions.
set -eu
bin=$(cd "$(dirname "$1")" && pwd)
cd "$(dirname "$0")/../testdata/samples"
dir=$(mktemp -d)
export PATH="$bin:$PATH" ASSERTD_SOCKET="$dir/socket"

assertd serve --state "$dir/state" 2>"$dir/log" &
daemon=$!
trap 'kill $daemon; wait $daemon; rm -rf "$dir"' EXIT
trap 'exit 1' INT TERM
until assertd status >/dev/null 2>&1; do
	kill -0 $daemon 2>/dev/null || { cat "$dir/log"; exit 1; }
	sleep 0.1
done

show() { printf '\n$ %s\n' "$*"; "$@" 2>&1; }
refused() { if show "$@"; then echo "this should have been refused"; exit 1; fi; }

refused assertd ack snap-declaration.assert
show assertd ack snap-declaration.assert serial.assert account-key.assert
show assertd known snap-declaration snap-name=modem-manager
show assertd status
show assertd audit
show assertd explain snap-declaration snap-name=modem-manager
