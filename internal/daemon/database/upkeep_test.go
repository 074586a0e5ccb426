package database_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

// planted opens a database, on 2030-01-01, into which docs were put without any check.
func planted(t *testing.T, docs ...*schema.Doc) *database.DB {
	t.Helper()
	dir, now := t.TempDir(), time.Date(2030, time.January, 1, 0, 0, 0, 0, time.UTC)
	s, err := boltfile.Open(dir, time.Now)
	if err != nil {
		t.Fatal(err)
	}
	records := make([]boltfile.Record, len(docs))
	for i, doc := range docs {
		records[i] = boltfile.Record{Doc: doc, Stored: now}
	}
	if err := s.Update(func(tx *boltfile.Tx) error { tx.Put(records); return nil }); err != nil {
		t.Fatal(err)
	}
	if err := s.Close(); err != nil {
		t.Fatal(err)
	}
	d, err := database.Open(dir, database.Config{Roots: testca.Root().Roots(), Now: func() time.Time { return now }})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = d.Close() })
	return d
}

func remarkKinds(r wire.ProblemList) (kinds []fault.Kind) {
	for _, e := range r.Listed {
		kinds = append(kinds, e.Kind)
	}
	return kinds
}

// delegatedSerial returns a serial that a factory signed, and all that it needs. The last of that is the model.
func delegatedSerial() (serial *schema.Doc, needs []*schema.Doc) {
	acme, brand := testca.Root().Brand("acme")
	factory, delegate := testca.Root().Brand("factory")
	return factory.Serial("box", "1", "brand-id: acme"), slices.Concat(delegate, brand, []*schema.Doc{acme.Model("box", "serial-authority:\n  - factory")})
}

func TestAuditReasons(t *testing.T) {
	root := testca.Root()
	acme, brand := root.Brand("acme")
	forged, err := schema.LoadBytes(slices.Concat(acme.Model("box").Content(), []byte("\n\n"), acme.Model("other").Signature()))
	if err != nil {
		t.Fatal(err)
	}
	keyUntil := func(day string) *schema.Doc {
		return root.Certify(testca.NewKey("acme", "short"), "until: "+day+"T00:00:00Z")
	}
	for name, c := range map[string]struct {
		doc             *schema.Doc
		findings, notes []fault.Kind
	}{
		"sound":                {doc: acme.Model("box")},
		"forged":               {doc: forged, findings: []fault.Kind{pgp.BadSignature}},
		"no prerequisite":      {doc: root.Revision("hello", "acme", 1), notes: []fault.Kind{schema.MissingPrerequisite}},
		"untrusted signer":     {doc: acme.NewAccount("other"), findings: []fault.Kind{schema.WrongSigner}},
		"serial with no model": {doc: acme.Serial("box", "1"), notes: []fault.Kind{database.SerialWithoutModel}},
		"key ends now":         {doc: keyUntil("2030-01-01"), notes: []fault.Kind{trust.KeyExpired}},
		"key ends in 30 days":  {doc: keyUntil("2030-01-31"), notes: []fault.Kind{trust.KeyExpiring}},
		"key ends in 31 days":  {doc: keyUntil("2030-02-01")},
	} {
		t.Run(name, func(t *testing.T) {
			a, err := planted(t, append(slices.Clone(brand), c.doc)...).Audit(t.Context(), true)
			if err != nil {
				t.Fatal(err)
			}
			if !slices.Equal(remarkKinds(a.Findings), c.findings) || !slices.Equal(remarkKinds(a.Notes), c.notes) || a.OK != (c.findings == nil) || a.Checked != 3 {
				t.Errorf("got %+v", a)
			}
		})
	}
}

func TestExportPutsSupportFirst(t *testing.T) {
	serial, needs := delegatedSerial()
	e, err := planted(t, append([]*schema.Doc{serial}, needs...)...).Export(database.Selector{Type: serial.Type})
	if err != nil {
		t.Fatal(err)
	}
	var got, want []string
	for _, doc := range append(needs, serial) {
		want = append(want, string(doc.Bytes()))
	}
	if err := e.Each(func(raw []byte) error { got = append(got, string(raw)); return nil }); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestExportLeavesOutWhatTheReceiverWouldRefuse(t *testing.T) {
	root, acme := testca.Root(), testca.NewKey("acme", "default")
	for want, update := range map[fault.Kind]*schema.Doc{
		schema.WrongSigner:   acme.Model("box", "revision: 1"),
		trust.UnsoundSupport: root.Certify(acme, "revision: 1\nuntil: 2025-01-01T00:00:00Z"),
	} {
		serial, needs := delegatedSerial()
		d := planted(t, append(needs, serial)...)
		if _, err := d.Add(t.Context(), []*schema.Doc{update}, database.AddOptions{}); err != nil {
			t.Fatal(err)
		}
		_, err := d.Export(database.Selector{Type: serial.Type})
		if !fault.Is(err, database.NothingToExport) || fault.From(err).Problems[0].Kind != want {
			t.Errorf("want %s, got %v", want, err)
		}
	}
}

func TestLongAnswers(t *testing.T) {
	root := testca.Root()
	var accounts []*schema.Doc
	for i := range 300 {
		accounts = append(accounts, root.NewAccount(fmt.Sprint("a", i)))
	}
	unrooted := testca.NewKey("stranger", "default").NewAccount("last")
	d := planted(t, append(slices.Clone(accounts), unrooted)...)

	x, err := d.Explain(database.Selector{Type: unrooted.Type})
	if err != nil || x.OK || len(x.Trees) != limits.Trees || x.Omitted != 302-limits.Trees || x.Trees[0].Status != trust.Unrooted {
		t.Errorf("explain must put the failure first and count the rest: %+v, %v", x, err)
	}

	e, err := d.ExportAll(true)
	if err != nil {
		t.Fatal(err)
	}
	count := 0
	if err := e.Each(func([]byte) error { count++; return nil }); err != nil || count != 300 || e.LeftOut.Count != 1 {
		t.Errorf("exported %d, left out %d: %v", count, e.LeftOut.Count, err)
	}
	// The write succeeds while the export waits, which then must not send what it has not judged.
	newer := []*schema.Doc{root.NewAccount("a299", "revision: 1")}
	err = e.Each(func([]byte) error {
		_, err := d.Add(t.Context(), newer, database.AddOptions{})
		return err
	})
	if !fault.Is(err, database.Changed) {
		t.Errorf("got %v", err)
	}
}

func TestForgetKeepsSupportAndIdentity(t *testing.T) {
	serial, needs := delegatedSerial()
	model := needs[len(needs)-1]
	d := planted(t, append(needs, serial)...)
	refused := func(doc *schema.Doc, role string) {
		t.Helper()
		_, err := d.Forget(database.Selector{Type: doc.Type}, true, false)
		if !fault.Is(err, database.StillNeeded) || fault.From(err).Problems[0].Facts["role"] != role {
			t.Errorf("want %s, got %v", role, err)
		}
	}
	refused(model, "supporting")
	if err := d.SetIdentity(wire.Identity{Brand: "acme", Model: "box", Serial: "1"}, false); err != nil {
		t.Fatal(err)
	}
	refused(serial, "identity")
}

func TestForgetIsAllOrNothing(t *testing.T) {
	root := testca.Root()
	free := root.Declaration("free", testca.RootAccount)
	d := planted(t, free, root.Declaration("held", testca.RootAccount), root.Revision("held", testca.RootAccount, 1))
	if _, err := d.Forget(database.Selector{Type: free.Type}, true, false); !fault.Is(err, database.StillNeeded) || d.Status(true).Total != 3 {
		t.Errorf("got %v, and %d are left", err, d.Status(true).Total)
	}
}
