package schema

import "github.com/assertd/assertd/internal/form"

var snapBuild = Type{
	Name:        "snap-build",
	Index:       []string{"snap-sha3-384"},
	Timestamped: true,
	Searched:    []string{"snap-id"},
	headers: form.Fields{
		form.Need("snap-sha3-384", form.Digest),
		form.Need("snap-id", form.Text),
		form.Need("grade", form.Text),
		form.Need("snap-size", form.Size),
		timestamp,
	},
	advice: []check{documented("grade", form.OneOf("devel", "stable"))},
}

var snapRevision = Type{
	Name:        "snap-revision",
	Index:       []string{"snap-sha3-384", provenance},
	Timestamped: true,
	Searched:    []string{"snap-sha3-384", "snap-id", "developer-id"},
	numberedBy:  "snap-revision",
	headers: form.Fields{
		form.Need("snap-sha3-384", form.Digest),
		form.Need(provenance, form.MixedLabel),
		form.Need("snap-id", form.Text),
		form.Need("snap-size", form.Size),
		form.Need("snap-revision", form.Positive),
		form.Need("developer-id", form.Text),
		form.May("integrity", integrity),
		timestamp,
	},
	prerequisites: declarationAndDeveloper,
	rules:         []rule{signedByRevisionAuthority},
}

var snapResourceRevision = Type{
	Name:        "snap-resource-revision",
	Index:       []string{"snap-id", "resource-name", "resource-sha3-384", provenance},
	Timestamped: true,
	Searched:    []string{"resource-sha3-384", "snap-id"},
	numberedBy:  "resource-revision",
	headers: form.Fields{
		form.Need("resource-name", form.SnapName),
		form.Need("resource-sha3-384", form.Digest),
		form.Need(provenance, form.MixedLabel),
		form.Need("resource-size", form.Size),
		form.Need("resource-revision", form.Positive),
		form.Need("developer-id", form.Text),
		form.May("integrity", integrity),
		timestamp,
	},
	prerequisites: declarationAndDeveloper,
	rules:         []rule{signedByRevisionAuthority},
}

var snapResourcePair = Type{
	Name:        "snap-resource-pair",
	Index:       []string{"snap-id", "resource-name", "resource-revision", "snap-revision", provenance},
	Timestamped: true,
	Searched:    []string{"snap-id"},
	numberedBy:  "snap-revision",
	headers: form.Fields{
		form.Need("resource-name", form.SnapName),
		form.Need("resource-revision", form.Positive),
		form.Need("snap-revision", form.Positive),
		form.Need(provenance, form.MixedLabel),
		form.Need("developer-id", form.Text),
		timestamp,
	},
	prerequisites: func(d *Doc) []Ref { return []Ref{DeclarationRef(d.Text("snap-id"))} },
	supporting:    accountIn("developer-id"),
	rules:         []rule{signedByRevisionAuthority},
}

var (
	hexDigits = form.Digits.And("abcdefABCDEF")
	sha256Hex = form.Syntax("64 hexadecimal digits", func(s string) bool { return len(s) == 64 && hexDigits.Spell(s) })
	integrity = form.ListOf(form.Record(form.Fields{
		form.Need("type", form.OneOf("dm-verity")),
		form.Need("version", form.OneOf("1")),
		form.Need("hash-algorithm", form.OneOf("sha256")),
		form.Need("data-block-size", form.Size),
		form.Need("hash-block-size", form.Size),
		form.Need("digest", sha256Hex),
		form.Need("salt", sha256Hex),
	}))
)

func declarationAndDeveloper(d *Doc) []Ref {
	return []Ref{DeclarationRef(d.Text("snap-id")), AccountRef(d.Text("developer-id"))}
}
