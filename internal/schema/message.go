package schema

import (
	"strings"

	"github.com/assertd/assertd/internal/assertion"
	"github.com/assertd/assertd/internal/form"
)

var requestMessage = Type{
	Name:  "request-message",
	Index: []string{"account-id", "message-id"},
	title: "message-kind",
	headers: form.Fields{
		form.Need("account-id", form.AccountID),
		form.Need("message-id", messageID),
		form.Need("message-kind", form.Syntax("lower-case words joined by dashes", func(s string) bool { return form.Lower.Joined(s, "-") })),
		form.Need("devices", form.ListOf(deviceID, form.Unique("device", assertion.Value.Text))),
		form.May("assumes", form.ListOf(form.Syntax("a feature name, snapd and a version, or isa-ARCHITECTURE-LEVEL", isAssumption))),
		form.Need("valid-since", form.Time),
		form.Need("valid-until", form.Time),
		timestamp,
	},
	checks: []check{period("valid-since", "valid-until"), checkHasBody},
}

var responseMessage = Type{
	Name:        "response-message",
	Index:       []string{"account-id", "message-id", "device"},
	NoAuthority: true,
	headers: form.Fields{
		form.Need("account-id", form.AccountID),
		form.Need("message-id", messageID),
		form.Need("device", deviceID),
		form.Need("status", form.OneOf("success", "error", "unauthorized", "rejected")),
		timestamp,
	},
	rules: []rule{neverStored},
}

var messageID = form.Syntax("4 to 16 letters and digits, perhaps followed by a dash and a number from 1", func(s string) bool {
	id, number, numbered := strings.Cut(s, "-")
	return len(id) >= 4 && len(id) <= 16 && form.Alnum.Spell(id) && (!numbered || form.Digits.Spell(strings.TrimLeft(number, "0")))
})

func isAssumption(s string) bool {
	if version, ok := strings.CutPrefix(s, "snapd"); ok && form.Digits.Start(version) && version[0] != '0' {
		return true
	}
	if isa, ok := strings.CutPrefix(s, "isa-"); ok {
		return strings.Index(isa, "-") > 0
	}
	return form.Label.Valid(s)
}

func checkHasBody(d *Doc) *form.Flaw {
	if len(d.Body()) == 0 {
		return form.Flawf("is missing; it must hold the message").In(body)
	}
	return nil
}
