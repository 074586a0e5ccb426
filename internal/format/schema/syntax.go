package schema

import (
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/format/header"
)

// Syntaxes that several types share.
var (
	strictSerial = header.Syntax("a serial number (letters and digits, with single inner : + or -)", func(s string) bool {
		return header.Alnum.Joined(s, ":+-")
	})
	deviceID = header.Parts("a device, written serial.model.brand-id", ".", strictSerial, header.MixedLabel, header.AccountID)

	channel = header.Syntax("a channel such as stable, 22/edge or latest/beta/fix", func(s string) bool {
		_, ok := channelTrack(s)
		return ok
	})
	trackedChannel = header.Syntax("a channel with a track, such as 22 or latest/edge", func(s string) bool {
		track, ok := channelTrack(s)
		return ok && track != ""
	})
	risk = header.OneOf("stable", "candidate", "beta", "edge")
)

// channelTrack reads [track/]risk[/branch], or a track alone.
func channelTrack(s string) (track string, ok bool) {
	parts := strings.Split(s, "/")
	switch {
	case len(parts) > 3 || slices.Contains(parts, ""):
		return "", false
	case len(parts) < 3 && risk.Valid(parts[0]):
		return "", true
	}
	return parts[0], len(parts) == 1 || risk.Valid(parts[1])
}
