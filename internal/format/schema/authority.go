package schema

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/constraint"
	"github.com/assertd/assertd/internal/format/header"
)

// RevisionAuthority is a snap-declaration's permission for an account to sign revisions of the snap.
type RevisionAuthority struct {
	AccountID  string
	Provenance []string
	// MinRevision and MaxRevision are inclusive. Without a limit, MaxRevision is math.MaxInt64.
	MinRevision, MaxRevision int64
	// Scope is for whoever installs the snap to check; the database does not know the device.
	Scope constraint.DeviceScope
}

var revisionAuthorities = header.ListOf(header.Record(header.Fields{
	header.Need("account-id", header.AccountID),
	header.Need("provenance", header.ListOf(header.MixedLabel)),
	header.May("min-revision", header.Positive),
	header.May("max-revision", header.Positive),
}, checkRevisionRange, constraint.CheckDeviceScope))

func revisionRange(entry assertion.Map) (least, most int64) {
	return cmp.Or(header.Int(entry.Get("min-revision")), 1), cmp.Or(header.Int(entry.Get("max-revision")), math.MaxInt64)
}

func checkRevisionRange(entry assertion.Map) *header.Flaw {
	if least, most := revisionRange(entry); most < least {
		return header.WrongText(entry.Text("max-revision"), "at least min-revision, "+strconv.FormatInt(least, 10)).In("max-revision")
	}
	return nil
}

// RevisionAuthorities returns the revision-authority entries of a snap-declaration.
func (d *Doc) RevisionAuthorities() []RevisionAuthority {
	var all []RevisionAuthority
	for _, item := range d.Headers.Get("revision-authority").List() {
		entry := item.Map()
		a := RevisionAuthority{AccountID: entry.Text("account-id"), Provenance: entry.Get("provenance").Strings(), Scope: constraint.DeviceScopeOf(entry)}
		a.MinRevision, a.MaxRevision = revisionRange(entry)
		all = append(all, a)
	}
	return all
}

// Covers reports whether the entry allows the signer, provenance and number of a
// snap-revision, snap-resource-revision or snap-resource-pair. It does not look at Scope.
func (a RevisionAuthority) Covers(revision *Doc) bool {
	n := revision.number(revision.Type.numberedBy)
	return a.AccountID == revision.Authority() && slices.Contains(a.Provenance, revision.Text(provenance)) &&
		a.MinRevision <= n && n <= a.MaxRevision
}

func signedByRevisionAuthority(d *Doc, v View) error {
	if d.Text(provenance) == DefaultProvenance {
		return signedByTrusted(d, v)
	}
	declaration, err := require(v, DeclarationRef(d.Text("snap-id")))
	if err != nil {
		return err
	}
	if slices.ContainsFunc(declaration.RevisionAuthorities(), func(a RevisionAuthority) bool { return a.Covers(d) }) {
		return nil
	}
	header := d.Type.numberedBy
	return fault.Refuse(WrongSigner, "%s has no revision-authority that lets %s sign %s %d with provenance %s",
		declaration.Label(), fault.Quote(d.Authority()), header, d.number(header), fault.Quote(d.Text(provenance))).
		With("authority-id", d.Authority()).With(provenance, d.Text(provenance)).With(header, d.Text(header)).
		Next("add a revision of the snap-declaration that delegates this to the signer")
}
