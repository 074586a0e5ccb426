package schema

import (
	"strings"

	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/header"
)

var requestMessage = Type{
	Name:  "request-message",
	Index: []string{"account-id", "message-id"},
	title: "message-kind",
	headers: header.Fields{
		header.Need("account-id", header.AccountID),
		header.Need("message-id", messageID),
		header.Need("message-kind", header.Syntax("lower-case words joined by dashes", func(s string) bool { return header.Lower.Joined(s, "-") })),
		header.Need("devices", header.ListOf(deviceID, header.Unique("device", assertion.Value.Text))),
		header.May("assumes", header.ListOf(header.Syntax("a feature name, snapd and a version, or isa-ARCHITECTURE-LEVEL", isAssumption))),
		header.Need("valid-since", header.Time),
		header.Need("valid-until", header.Time),
		timestamp,
	},
	checks: []check{period("valid-since", "valid-until"), checkHasBody},
}

var responseMessage = Type{
	Name:        "response-message",
	Index:       []string{"account-id", "message-id", "device"},
	NoAuthority: true,
	headers: header.Fields{
		header.Need("account-id", header.AccountID),
		header.Need("message-id", messageID),
		header.Need("device", deviceID),
		header.Need("status", header.OneOf("success", "error", "unauthorized", "rejected")),
		timestamp,
	},
	rules: []rule{neverStored},
}

var messageID = header.Syntax("4 to 16 letters and digits, perhaps followed by a dash and a number from 1", func(s string) bool {
	id, number, numbered := strings.Cut(s, "-")
	return len(id) >= 4 && len(id) <= 16 && header.Alnum.Spell(id) && (!numbered || header.Digits.Spell(strings.TrimLeft(number, "0")))
})

func isAssumption(s string) bool {
	if version, ok := strings.CutPrefix(s, "snapd"); ok && header.Digits.Start(version) && version[0] != '0' {
		return true
	}
	if isa, ok := strings.CutPrefix(s, "isa-"); ok {
		return strings.Index(isa, "-") > 0
	}
	return header.Label.Valid(s)
}

func checkHasBody(d *Doc) *header.Flaw {
	if len(d.Body()) == 0 {
		return header.Flawf("is missing; it must hold the message").In(body)
	}
	return nil
}
