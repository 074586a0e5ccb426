package policy_test

import (
	"cmp"
	"testing"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/testkit/testca"
)

var appDigest = testca.Digest([]byte("app 7\n"))

func TestVerifyFile(t *testing.T) {
	type question = policy.FileQuestion
	root := authority()
	app, revision := root.Declaration("app", "acme"), root.Revision("app", "acme", 7)
	delegating := func(limits string) *schema.Doc {
		return root.Declaration("app", "acme", "revision-authority:\n  -\n    account-id: acme\n    provenance:\n      - own\n"+limits)
	}
	own := acmeKey().Revision("app", "acme", 7, "provenance: own")
	opened := question{FileProvenance: "own"}
	onKiosk, onStore := delegating("    on-model:\n      - acme/kiosk"), delegating("    on-store:\n      - friend")
	model := acmeKey().Model("kiosk", "store: shop")
	const shop = "type: store\nstore: shop\noperator-id: acme\nfriendly-stores:\n  - friend"
	resource := ids("snap-id: <app>\nresource-name: wifi\nresource-revision: 3\ndeveloper-id: acme")
	whole := "type: snap-resource-revision\nresource-size: 6\nresource-sha3-384: " + appDigest
	component, pair := root.Sign(resource, whole), "type: snap-resource-pair\nsnap-revision: 7"

	for name, c := range map[string]struct {
		docs    []*schema.Doc
		machine policy.Machine
		q       question
		want    policy.Reason
	}{
		"vouched for":          {docs: docs(app, revision), want: policy.Verified},
		"as expected":          {docs: docs(app, revision), q: question{Kind: "snap", Snap: "app_two", Revision: 7}, want: policy.Verified},
		"expected by id":       {docs: docs(app, revision), q: question{Snap: ids("<app>")}, want: policy.Verified},
		"unknown":              {docs: docs(app), want: policy.UnassertedFile},
		"size":                 {docs: docs(app, revision), q: question{Size: 5}, want: policy.WrongSize},
		"no declaration":       {docs: docs(revision), want: policy.NoDeclaration},
		"withdrawn":            {docs: docs(root.Declaration("app", "acme", "snap-name: "), revision), want: policy.SnapRevoked},
		"revoked revision":     {docs: docs(app, oldStore().Revision("app", "acme", 7)), want: policy.AssertionRevoked},
		"revoked declaration":  {docs: docs(oldStore().Declaration("app", "acme"), revision), want: policy.AssertionRevoked},
		"no longer trusted":    {docs: docs(app, acmeKey().Revision("app", "acme", 7)), want: policy.AssertionUnrooted},
		"other snap":           {docs: docs(app, revision), q: question{Snap: "other"}, want: policy.UnexpectedFile},
		"other revision":       {docs: docs(app, revision), q: question{Revision: 8}, want: policy.UnexpectedFile},
		"other provenance":     {docs: docs(app, revision), q: question{Provenance: "own"}, want: policy.UnexpectedFile},
		"not a component":      {docs: docs(app, revision), q: question{Kind: "component"}, want: policy.UnexpectedFile},
		"the store's first":    {docs: docs(delegating(""), own, revision), want: policy.Verified},
		"not yet opened":       {docs: docs(delegating(""), own), want: policy.ProvenanceUnconfirmed},
		"delegated":            {docs: docs(delegating(""), own), q: opened, want: policy.Verified},
		"file disagrees":       {docs: docs(delegating(""), own), q: question{FileProvenance: "global-upload"}, want: policy.WrongProvenance},
		"delegation withdrawn": {docs: docs(app, own), q: opened, want: policy.NoRevisionAuthority},
		"out of range":         {docs: docs(delegating("    max-revision: 6"), own), q: opened, want: policy.NoRevisionAuthority},
		"two provenances":      {docs: docs(app, own, acmeKey().Revision("app", "acme", 7, "provenance: more")), want: policy.AmbiguousFile},
		"one of two": {docs: docs(delegating(""), own, acmeKey().Revision("app", "acme", 7, "provenance: more")),
			q: question{Provenance: "own", FileProvenance: "own"}, want: policy.Verified},
		"scope, no identity": {docs: docs(onKiosk, own), q: opened, want: policy.Verified},
		"in scope":           {docs(onKiosk, own, model), kiosk, opened, policy.Verified},
		"out of scope":       {docs(onStore, own, model), kiosk, opened, policy.OutOfScope},
		"friendly store":     {docs(onStore, own, model, root.Sign(shop)), kiosk, opened, policy.Verified},
		"revoked store":      {docs(onStore, own, model, oldStore().Sign(shop)), kiosk, opened, policy.AssertionRevoked},
		"revoked model":      {docs(onKiosk, own, acmeOld().Model("kiosk")), kiosk, opened, policy.AssertionRevoked},
		"forgotten model":    {docs(onKiosk, own), kiosk, opened, policy.NoModel},
		"component":          {docs: docs(app, component), q: question{Component: "wifi", ComponentRevision: 3}, want: policy.Verified},
		"not a snap":         {docs: docs(app, component), q: question{Kind: "snap"}, want: policy.UnexpectedFile},
		"other component":    {docs: docs(app, component), q: question{Component: "gps"}, want: policy.UnexpectedFile},
		"older component":    {docs: docs(app, component), q: question{ComponentRevision: 4}, want: policy.UnexpectedFile},
		"two components":     {docs: docs(app, component, root.Sign(resource, whole, "resource-name: gps")), want: policy.AmbiguousFile},
		"paired":             {docs: docs(app, component, root.Sign(resource, pair)), q: question{Revision: 7}, want: policy.Verified},
		"unpaired":           {docs: docs(app, component, root.Sign(resource, pair)), q: question{Revision: 8}, want: policy.NotPaired},
		"revoked pair":       {docs: docs(app, component, oldStore().Sign(resource, pair)), q: question{Revision: 7}, want: policy.AssertionRevoked},
	} {
		t.Run(name, func(t *testing.T) {
			c.q.Digest, c.q.Size = appDigest, cmp.Or(c.q.Size, 6)
			a := must(policy.VerifyFile(world(c.docs...), c.machine, c.q))
			expect(t, a.Answer, c.want)
			if err := a.Err(); a.OK != (err == nil) || !a.OK && !fault.Is(err, fault.Kind(c.want)) {
				t.Errorf("as an error it is %v", err)
			}
		})
	}
}

func TestPublisherAndBuildAreShownButDecideNothing(t *testing.T) {
	ask := func(more *schema.Doc) *policy.FileAnswer {
		v := world(authority().Declaration("app", "acme"), authority().Revision("app", "acme", 7), more)
		a := must(policy.VerifyFile(v, policy.Machine{}, policy.FileQuestion{Digest: appDigest, Size: 6}))
		expect(t, a.Answer, policy.Verified)
		return a
	}
	build := ids("type: snap-build\nsnap-id: <app>\nsnap-size: 6\ngrade: stable\nsnap-sha3-384: " + appDigest)
	if a := ask(acmeKey().Sign(build)); !a.Build.ByPublisher || !a.Build.Matches || a.Publisher.Validation != "verified" || a.Revision != 7 {
		t.Errorf("the publisher's build: %+v, %+v", a.Build, a.Publisher)
	}
	if a := ask(rivalKey().Sign(build, "snap-size: 9")); a.Build.ByPublisher || a.Build.Matches {
		t.Errorf("a stranger's build: %+v", a.Build)
	}
	if a := ask(acmeOld().Sign(build)); a.Build != nil || len(a.Notes) != 1 {
		t.Errorf("a revoked build: %+v, %q", a.Build, a.Notes)
	}
	if a := ask(oldStore().NewAccount("acme", "validation: verified")); *a.Publisher != (policy.Publisher{ID: "acme", Validation: "unknown"}) {
		t.Errorf("a revoked account: %#v", *a.Publisher)
	}
}
