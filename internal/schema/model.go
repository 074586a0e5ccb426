package schema

import (
	"cmp"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/assertion"
	"github.com/assertd/assertd/internal/form"
)

var model = Type{
	Name:        "model",
	Index:       []string{"series", "brand-id", "model"},
	Timestamped: true,
	Searched:    []string{"model", "brand-id"},
	headers: form.Fields{
		form.Need("model", form.Label),
		form.May("classic", form.Bool),
		form.May("store", form.AnyString),
		form.May("display-name", form.AnyString),
		form.May("serial-authority", accountIDs),
		form.May("preseed-authority", accountIDs),
		form.May("system-user-authority", form.OneOf("*").Or(accountIDs)),
		form.May("validation-sets", form.ListOf(form.Record(form.Fields{
			form.Need("name", form.Label),
			form.May("account-id", form.AnyString),
			form.May("sequence", form.Positive),
			form.Need("mode", form.OneOf("prefer-enforce", "enforce")),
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
	accountIDs = form.ListOf(form.AccountID)
	pinnedSnap = form.Syntax("a snap name, perhaps followed by = and a track (not a risk or a whole channel)", func(s string) bool {
		name, track, _ := strings.Cut(s, "=")
		return form.SnapName.Valid(name) && !strings.Contains(track, "/") && !risk.Valid(track)
	})

	plainModel = form.Fields{
		form.Ban("grade", withoutSnaps),
		form.Ban("storage-safety", withoutSnaps),
		form.Ban("distribution", withoutSnaps),
		form.May("required-snaps", form.ListOf(form.SnapName)),
	}
	plainCoreModel = slices.Concat(plainModel, form.Fields{
		form.Need("architecture", form.Text),
		form.Need("gadget", pinnedSnap),
		form.Need("kernel", pinnedSnap),
		form.May("base", form.SnapName.OrEmpty()),
	})
	plainClassicModel = slices.Concat(plainModel, form.Fields{
		form.May("architecture", form.AnyString),
		form.May("gadget", pinnedSnap),
		form.Ban("kernel", inPlainClassic),
		form.Ban("base", inPlainClassic),
	})

	extendedModel = form.Fields{
		form.Ban("gadget", withSnaps),
		form.Ban("kernel", withSnaps),
		form.Ban("required-snaps", withSnaps),
		form.Need("architecture", form.Text),
		form.Need("base", form.SnapName),
		form.May("grade", form.OneOf("secured", "signed", "dangerous").OrEmpty()),
		form.May("storage-safety", form.OneOf("encrypted", "prefer-encrypted", "prefer-unencrypted").OrEmpty()),
		form.Need("snaps", modelSnaps),
	}
	extendedCoreModel = slices.Concat(extendedModel, form.Fields{
		form.Ban("distribution", "in a model that is not classic"),
	})
	extendedClassicModel = slices.Concat(extendedModel, form.Fields{
		form.Need("distribution", form.Syntax("the ID of os-release (lower-case letters, digits and . _ -)", form.LowerAlnum.And("._-").Spell)),
	})

	extendedModelChecks = []check{checkStorageSafety, checkModelSnaps, checkBootSnaps, checkBase}
)

func isClassic(d *Doc) bool { return d.Text("classic") == "true" }

func checkModelFlavour(d *Doc) *form.Flaw {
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
	return form.First(extendedModelChecks, d)
}

func checkStorageSafety(d *Doc) *form.Flaw {
	if safety := d.Text("storage-safety"); d.Text("grade") == "secured" && safety != "" && safety != "encrypted" {
		return form.WrongText(safety, "encrypted with grade secured").In("storage-safety")
	}
	return nil
}

func checkModelSets(d *Doc) *form.Flaw {
	brand := d.Text("brand-id")
	return form.Unique("validation set", func(set assertion.Value) string {
		return cmp.Or(set.Map().Text("account-id"), brand) + "/" + set.Map().Text("name")
	})(d.Headers.Get("validation-sets").List()).In("validation-sets")
}
