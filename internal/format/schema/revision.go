package schema

import "github.com/assertd/assertd/internal/format/header"

var snapBuild = Type{
	Name:        "snap-build",
	Index:       []string{"snap-sha3-384"},
	Timestamped: true,
	Searched:    []string{"snap-id"},
	headers: header.Fields{
		header.Need("snap-sha3-384", header.Digest),
		header.Need("snap-id", header.Text),
		header.Need("grade", header.Text),
		header.Need("snap-size", header.Size),
		timestamp,
	},
	advice: []check{documented("grade", header.OneOf("devel", "stable"))},
}

var snapRevision = Type{
	Name:        "snap-revision",
	Index:       []string{"snap-sha3-384", provenance},
	Timestamped: true,
	Searched:    []string{"snap-sha3-384", "snap-id", "developer-id"},
	numberedBy:  "snap-revision",
	headers: header.Fields{
		header.Need("snap-sha3-384", header.Digest),
		header.Need(provenance, header.MixedLabel),
		header.Need("snap-id", header.Text),
		header.Need("snap-size", header.Size),
		header.Need("snap-revision", header.Positive),
		header.Need("developer-id", header.Text),
		header.May("integrity", integrity),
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
	headers: header.Fields{
		header.Need("resource-name", header.SnapName),
		header.Need("resource-sha3-384", header.Digest),
		header.Need(provenance, header.MixedLabel),
		header.Need("resource-size", header.Size),
		header.Need("resource-revision", header.Positive),
		header.Need("developer-id", header.Text),
		header.May("integrity", integrity),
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
	headers: header.Fields{
		header.Need("resource-name", header.SnapName),
		header.Need("resource-revision", header.Positive),
		header.Need("snap-revision", header.Positive),
		header.Need(provenance, header.MixedLabel),
		header.Need("developer-id", header.Text),
		timestamp,
	},
	prerequisites: func(d *Doc) []Ref { return []Ref{DeclarationRef(d.Text("snap-id"))} },
	supporting:    accountIn("developer-id"),
	rules:         []rule{signedByRevisionAuthority},
}

var (
	hexDigits = header.Digits.And("abcdefABCDEF")
	sha256Hex = header.Syntax("64 hexadecimal digits", func(s string) bool { return len(s) == 64 && hexDigits.Spell(s) })
	integrity = header.ListOf(header.Record(header.Fields{
		header.Need("type", header.OneOf("dm-verity")),
		header.Need("version", header.OneOf("1")),
		header.Need("hash-algorithm", header.OneOf("sha256")),
		header.Need("data-block-size", header.Size),
		header.Need("hash-block-size", header.Size),
		header.Need("digest", sha256Hex),
		header.Need("salt", sha256Hex),
	}))
)

func declarationAndDeveloper(d *Doc) []Ref {
	return []Ref{DeclarationRef(d.Text("snap-id")), AccountRef(d.Text("developer-id"))}
}
