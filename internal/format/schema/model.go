package schema

import (
	"cmp"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/header"
)

var model = Type{
	Name:        "model",
	Index:       []string{"series", "brand-id", "model"},
	Timestamped: true,
	Searched:    []string{"model", "brand-id"},
	headers: header.Fields{
		header.Need("model", header.Label),
		header.May("classic", header.Bool),
		header.May("store", header.AnyString),
		header.May("display-name", header.AnyString),
		header.May("serial-authority", accountIDs),
		header.May("preseed-authority", accountIDs),
		header.May("system-user-authority", header.OneOf("*").Or(accountIDs)),
		header.May("validation-sets", header.ListOf(header.Record(header.Fields{
			header.Need("name", header.Label),
			header.May("account-id", header.AnyString),
			header.May("sequence", header.Positive),
			header.Need("mode", header.OneOf("prefer-enforce", "enforce")),
		}))),
		timestamp,
	},
	checks: []check{selfIssued("brand-id"), checkModelFlavour, checkModelSets},
	advice: []check{usualSeries},
}

const (
	withoutSnaps   = "in a model without snaps"
	withSnaps      = "in a model with snaps; use an entry of snaps instead"
	inPlainClassic = "in a classic model without snaps"
)

var (
	accountIDs = header.ListOf(header.AccountID)
	pinnedSnap = header.Syntax("a snap name, perhaps followed by = and a track (not a risk or a whole channel)", func(s string) bool {
		name, track, _ := strings.Cut(s, "=")
		return header.SnapName.Valid(name) && !strings.Contains(track, "/") && !risk.Valid(track)
	})

	plainModel = header.Fields{
		header.Ban("grade", withoutSnaps),
		header.Ban("storage-safety", withoutSnaps),
		header.Ban("distribution", withoutSnaps),
		header.May("required-snaps", header.ListOf(header.SnapName)),
	}
	plainCoreModel = slices.Concat(plainModel, header.Fields{
		header.Need("architecture", header.Text),
		header.Need("gadget", pinnedSnap),
		header.Need("kernel", pinnedSnap),
		header.May("base", header.SnapName.OrEmpty()),
	})
	plainClassicModel = slices.Concat(plainModel, header.Fields{
		header.May("architecture", header.AnyString),
		header.May("gadget", pinnedSnap),
		header.Ban("kernel", inPlainClassic),
		header.Ban("base", inPlainClassic),
	})

	extendedModel = header.Fields{
		header.Ban("gadget", withSnaps),
		header.Ban("kernel", withSnaps),
		header.Ban("required-snaps", withSnaps),
		header.Need("architecture", header.Text),
		header.Need("base", header.SnapName),
		header.May("grade", header.OneOf("secured", "signed", "dangerous").OrEmpty()),
		header.May("storage-safety", header.OneOf("encrypted", "prefer-encrypted", "prefer-unencrypted").OrEmpty()),
		header.Need("snaps", modelSnaps),
	}
	extendedCoreModel = slices.Concat(extendedModel, header.Fields{
		header.Ban("distribution", "in a model that is not classic"),
	})
	extendedClassicModel = slices.Concat(extendedModel, header.Fields{
		header.Need("distribution", header.Syntax("the ID of os-release (lower-case letters, digits and . _ -)", header.LowerAlnum.And("._-").Spell)),
	})

	extendedModelChecks = []check{checkStorageSafety, checkModelSnaps, checkBootSnaps, checkBase}
)

func isClassic(d *Doc) bool { return d.Text("classic") == "true" }

func checkModelFlavour(d *Doc) *header.Flaw {
	if !d.Headers.Get("snaps").Present() {
		if isClassic(d) {
			return plainClassicModel.Check(d.Headers)
		}
		return plainCoreModel.Check(d.Headers)
	}
	fields := extendedCoreModel
	if isClassic(d) {
		fields = extendedClassicModel
	}
	if f := fields.Check(d.Headers); f != nil {
		return f
	}
	return header.First(extendedModelChecks, d)
}

func checkStorageSafety(d *Doc) *header.Flaw {
	if safety := d.Text("storage-safety"); d.Text("grade") == "secured" && safety != "" && safety != "encrypted" {
		return header.WrongText(safety, "encrypted with grade secured").In("storage-safety")
	}
	return nil
}

func checkModelSets(d *Doc) *header.Flaw {
	brand := d.Text("brand-id")
	return header.Unique("validation set", func(set assertion.Value) string {
		return cmp.Or(set.Map().Text("account-id"), brand) + "/" + set.Map().Text("name")
	})(d.Headers.Get("validation-sets").List()).In("validation-sets")
}
