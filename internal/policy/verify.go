package policy

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/constraint"
	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
)

// The reasons of VerifyFile.
const (
	Verified       Reason = "verified"
	UnassertedFile Reason = "unasserted-file"
	AmbiguousFile  Reason = "ambiguous-file"
	WrongSize      Reason = "wrong-size"
	// UnexpectedFile means that the file is vouched for, but as something other than what was expected.
	UnexpectedFile      Reason = "unexpected-file"
	NoRevisionAuthority Reason = "no-revision-authority"
	OutOfScope          Reason = "out-of-device-scope"
	NotPaired           Reason = "not-paired"
	// ProvenanceUnconfirmed means that all else holds: read the file's provenance, and ask again with it.
	ProvenanceUnconfirmed Reason = "provenance-unconfirmed"
	WrongProvenance       Reason = "wrong-provenance"
)

// FileKind tells snaps from components.
type FileKind string

// The kinds of file.
const (
	SnapFile      FileKind = "snap"
	ComponentFile FileKind = "component"
)

// FileQuestion asks whether a file is vouched for. Only Digest and Size are needed.
type FileQuestion struct {
	Digest string `json:"sha3-384"`
	Size   uint64 `json:"size"`
	// FileProvenance is what the file says of itself; empty if it has not been opened.
	FileProvenance string `json:"file-provenance,omitempty"`

	// The rest is what the file is expected to be. For a component, Snap and Revision are those of the snap it goes with.
	Kind              FileKind `json:"kind,omitempty"`
	Snap              string   `json:"snap,omitempty"`
	Revision          int64    `json:"revision,omitempty"`
	Component         string   `json:"component,omitempty"`
	ComponentRevision int64    `json:"component-revision,omitempty"`
	Provenance        string   `json:"provenance,omitempty"`
}

// FileAnswer describes the file as far as the decision got. Only with OK is any of it vouched for.
type FileAnswer struct {
	Answer
	Digest string `json:"sha3-384"`
	Size   uint64 `json:"size"`
	// ExpectedSize is that of the revision that was expected, if the file is unasserted and that revision is not.
	ExpectedSize uint64   `json:"expected-size,omitempty"`
	Kind         FileKind `json:"kind,omitempty"`
	Snap
	Component string `json:"component,omitempty"`
	// Revision is that of the file itself, be it a snap or a component.
	Revision   int64      `json:"revision,omitempty"`
	Provenance string     `json:"provenance,omitempty"`
	Publisher  *Publisher `json:"publisher,omitempty"`
	Build      *Build     `json:"build,omitempty"`
}

// VerifyFile decides whether a snap or component file is what the store, or its delegate, vouched for.
func VerifyFile(v *trust.View, m Machine, q FileQuestion) (*FileAnswer, error) {
	if err := q.check(); err != nil {
		return nil, err
	}
	f := &fileInquiry{inquiry: inquire(v), machine: m, q: q, found: &FileAnswer{Digest: q.Digest, Size: q.Size}}
	if q.Snap != "" {
		declaration, err := f.declaration(q.Snap)
		if err != nil {
			return nil, err
		}
		if declaration != nil {
			f.expectedSnap = snapOf(declaration)
		}
	}
	o := f.decide()
	if q.Kind != ComponentFile {
		f.found.Build = f.build()
	}
	f.found.Answer = f.answer(o)
	return f.found, nil
}

func (q FileQuestion) check() error {
	switch {
	case !header.Digest.Valid(q.Digest):
		return fault.Usage("%s is not %s", fault.Quote(q.Digest), header.Digest.Want())
	case q.Kind != "" && q.Kind != SnapFile && q.Kind != ComponentFile:
		return fault.Usage("the kind of a file is snap or component, not %s", fault.Quote(string(q.Kind)))
	case q.Revision < 0 || q.ComponentRevision < 0:
		return fault.Usage("a revision is a whole number from 1")
	}
	return nil
}

type fileInquiry struct {
	*inquiry
	machine      Machine
	q            FileQuestion
	found        *FileAnswer
	expectedSnap Snap
	// owner is the declaration of the snap that the file turns out to belong to.
	owner *schema.Doc
}

func (f *fileInquiry) decide() *Outcome {
	revision, o := f.revision()
	if o != nil {
		return o
	}
	a, prefix := f.found, "snap-"
	if a.Kind = SnapFile; revision.Type.Name != "snap-revision" {
		a.Kind, a.Component, prefix = ComponentFile, revision.Text("resource-name"), "resource-"
	}
	a.ID, a.Provenance, a.Revision = revision.Text("snap-id"), revision.Text("provenance"), header.Int(revision.Headers.Get(prefix+"revision"))
	if o := f.rely(revision); o != nil {
		return o
	}
	if size := revision.Text(prefix + "size"); size != strconv.FormatUint(f.q.Size, 10) {
		return no(WrongSize, "the file has %d bytes, but %s says %s", f.q.Size, revision.Label(), size)
	}
	f.owner = f.Get(schema.DeclarationRef(a.ID))
	if o := f.declared(a.ID, f.owner); o != nil {
		return o
	}
	a.Snap, a.Publisher = snapOf(f.owner), f.publisher(f.owner.Text("publisher-id"))
	if o := cmp.Or(f.expected(), f.authorised(revision), f.paired(), f.confirmed()); o != nil {
		return o
	}
	return yes(Verified, "the file is %s, published by %v", a.describe(), a.Publisher)
}

func (a *FileAnswer) describe() string {
	if a.Kind == ComponentFile {
		return fmt.Sprintf("revision %d of the component %s", a.Revision, fault.Quote(a.Name+"+"+a.Component))
	}
	return fmt.Sprintf("revision %d of the snap %v", a.Revision, a.Snap)
}

// revision finds the one assertion that speaks of the file.
func (f *fileInquiry) revision() (*schema.Doc, *Outcome) {
	all := slices.Concat(
		f.Find("snap-revision", map[string]string{"snap-sha3-384": f.q.Digest}),
		f.Find("snap-resource-revision", map[string]string{"resource-sha3-384": f.q.Digest}))
	wantsComponent := f.q.Kind == ComponentFile || f.q.Component != ""
	all = prefer(all, func(d *schema.Doc) bool { return (d.Type.Name != "snap-revision") == wantsComponent })
	all = prefer(all, func(d *schema.Doc) bool { return d.Text("resource-name") == f.q.Component })
	all = prefer(all, func(d *schema.Doc) bool { return f.isExpectedSnap(d.Text("snap-id")) })
	all = prefer(all, func(d *schema.Doc) bool {
		return d.Text("provenance") == cmp.Or(f.q.Provenance, schema.DefaultProvenance)
	})
	switch len(all) {
	case 0:
		return nil, f.unasserted()
	case 1:
		return all[0], nil
	}
	var labels []string
	for _, doc := range all {
		f.cite(doc)
		labels = append(labels, doc.Label())
	}
	return nil, no(AmbiguousFile, "several assertions speak of this file: %s", strings.Join(labels, "; ")).
		next("say which is meant, with --provenance, --snap or --component")
}

// prefer keeps the docs that fit, unless none does: a later step then says what is wrong with them.
func prefer(docs []*schema.Doc, fits func(*schema.Doc) bool) []*schema.Doc {
	if !slices.ContainsFunc(docs, fits) {
		return docs
	}
	return slices.DeleteFunc(docs, func(d *schema.Doc) bool { return !fits(d) })
}

func (f *fileInquiry) isExpectedSnap(id string) bool {
	return f.q.Snap == "" || f.q.Snap == id || f.expectedSnap.ID == id
}

func (f *fileInquiry) expected() *Outcome {
	q, a := f.q, f.found
	var wanted string
	switch {
	case q.Kind != "" && q.Kind != a.Kind:
		wanted = "a " + string(q.Kind)
	case !f.isExpectedSnap(a.ID):
		wanted = "the snap " + fault.Quote(q.Snap)
	case q.Component != "" && q.Component != a.Component:
		wanted = "the component " + fault.Quote(q.Component)
	case q.Revision != 0 && a.Kind == SnapFile && q.Revision != a.Revision:
		wanted = fmt.Sprintf("revision %d", q.Revision)
	case q.ComponentRevision != 0 && (a.Kind == SnapFile || q.ComponentRevision != a.Revision):
		wanted = fmt.Sprintf("revision %d of a component", q.ComponentRevision)
	case q.Provenance != "" && q.Provenance != a.Provenance:
		wanted = fmt.Sprintf("the provenance %s rather than %s", fault.Quote(q.Provenance), fault.Quote(a.Provenance))
	default:
		return nil
	}
	return no(UnexpectedFile, "the file is %s, but %s was expected", a.describe(), wanted)
}

// authorised checks a delegate against the declaration as it is now, which may differ from when doc was added.
func (f *fileInquiry) authorised(doc *schema.Doc) *Outcome {
	if doc.Text("provenance") == schema.DefaultProvenance {
		return nil
	}
	o := no(NoRevisionAuthority, "the declaration of %v has no revision-authority that lets %s sign %s",
		f.found.Snap, fault.Quote(doc.Authority()), doc.Label())
	for _, authority := range f.owner.RevisionAuthorities() {
		if authority.Covers(doc) {
			if o = f.inScope(authority.Scope); o == nil {
				break
			}
		}
	}
	return o
}

func (f *fileInquiry) inScope(limit constraint.DeviceScope) *Outcome {
	if !limit.Limited() {
		return nil
	}
	s := f.scope(f.machine)
	switch miss := limit.Match(s.claimed); {
	case s.claimed == nil:
		f.note("the signer may vouch for this snap on certain devices only; with no device identity, that was not checked")
	case miss != nil:
		return no(OutOfScope, "the signer may vouch for %v on other devices only: %v", f.found.Snap, miss)
	case limit.Match(s.proven) != nil:
		return s.doubt
	}
	return nil
}

func (f *fileInquiry) paired() *Outcome {
	a := f.found
	if a.Kind != ComponentFile || f.q.Revision == 0 {
		return nil
	}
	pair := f.Get(schema.NewRef("snap-resource-pair", a.ID, a.Component, fmt.Sprint(a.Revision), fmt.Sprint(f.q.Revision), a.Provenance))
	if pair == nil {
		return no(NotPaired, "no snap-resource-pair says that %s goes with revision %d of its snap", a.describe(), f.q.Revision)
	}
	return cmp.Or(f.rely(pair), f.authorised(pair))
}

func (f *fileInquiry) confirmed() *Outcome {
	switch own, asserted := f.q.FileProvenance, f.found.Provenance; {
	case own == "" && asserted != schema.DefaultProvenance:
		return no(ProvenanceUnconfirmed, "the file is vouched for with the provenance %s, which the file itself must confirm", fault.Quote(asserted)).
			next("read the provenance in the file, and ask again with file-provenance")
	case own != "" && own != asserted:
		return no(WrongProvenance, "the file gives its provenance as %s, but is vouched for with %s", fault.Quote(own), fault.Quote(asserted))
	}
	return nil
}
