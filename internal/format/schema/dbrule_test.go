package schema_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/format/schema"
)

// view trusts the account "root".
type view []*schema.Doc

func (v view) Trusted(id string) bool { return id == "root" }

func (v view) Get(ref schema.Ref) (*schema.Doc, bool) {
	if i := slices.IndexFunc(v, func(d *schema.Doc) bool { return d.Ref == ref }); i >= 0 {
		return v[i], true
	}
	return nil, false
}

func (v view) KeysOf(id string) []*schema.Doc {
	return slices.DeleteFunc(slices.Clone(v), func(d *schema.Doc) bool { return d.Ref.Type != "account-key" || d.Text("account-id") != id })
}

func TestCheckRule(t *testing.T) {
	known := view{
		doc(t, "account"),
		doc(t, "account {account-id: bob}"),
		doc(t, "account-key"),
		must(schema.Load(must(assertion.Parse([]byte("type: account-key\npublic-key-sha3-384: k\naccount-id: acme\nname: taken\n\nAXNpZw=="))))),
		doc(t, "model"),
		doc(t, "serial {serial: A+1}"),
		doc(t, "snap-declaration {snap-id: x, revision-authority: [{account-id: acme, provenance: [Own], min-revision: 5, max-revision: 9, on-store: [far]}]}"),
		doc(t, "snap-declaration {snap-id: y, revision-authority: [{account-id: acme, provenance: [Own, global-upload]}]}"),
	}
	const missing, signer = schema.MissingPrerequisite, schema.WrongSigner
	for spec, want := range map[string]fault.Kind{
		"account":                          signer,
		"account {authority-id: root}":     "",
		"account-key":                      signer,
		"account-key {authority-id: root}": "",
		"account-key {authority-id: root, account-id: eve}":              missing,
		"account-key {authority-id: root, name: taken}":                  schema.DuplicateKeyName,
		"account-key {authority-id: root, name: taken, account-id: bob}": "",
		"account-key-request {sign-key-sha3-384: $DIGEST}":               "",
		"account-key-request {account-id: eve}":                          missing,
		"base-declaration":                                               signer,
		"confdb-control":                                                 "",
		"confdb-control {serial: other}":                                 missing,
		"confdb-control {sign-key-sha3-384: $DIGEST}":                    signer,
		"device-session-request":                                         schema.NotStorable,
		"response-message":                                               schema.NotStorable,
		"serial-request":                                                 schema.NotStorable,
		"serial {model: unknown}":                                        "",
		"serial {model: unknown, authority-id: generic}":                 missing,
		"serial {model: pi-4, authority-id: generic}":                    "",
		"serial {model: pi-4, authority-id: root}":                       signer,
		"snap-declaration":                                               signer,
		"snap-declaration {authority-id: root, publisher-id: eve}":       missing,
		"snap-developer":                                                 "",
		"snap-developer {authority-id: root}":                            "",
		"snap-developer {authority-id: bob}":                             signer,
		"snap-developer {snap-id: z}":                                    missing,
		"snap-developer {developers: [{developer-id: eve, since: 2024-05-01T12:00:00Z}]}": missing,
		"snap-revision":                                     "",
		"snap-revision {snap-revision: 5}":                  "",
		"snap-revision {snap-revision: 4}":                  signer,
		"snap-revision {snap-revision: 10}":                 signer,
		"snap-revision {snap-revision: 10, snap-id: y}":     "",
		"snap-revision {provenance: Other}":                 signer,
		"snap-revision {authority-id: root}":                signer,
		"snap-revision {authority-id: root, provenance: ~}": "",
		"snap-revision {snap-id: y, provenance: ~}":         signer,
		"snap-revision {snap-id: z}":                        missing,
		"snap-revision {developer-id: eve}":                 missing,
		"snap-resource-revision":                            signer,
		"snap-resource-revision {resource-revision: 5}":     "",
		"snap-resource-pair":                                "",
		"snap-resource-pair {developer-id: eve}":            missing,
		"store":                                             signer,
		"store {authority-id: root}":                        "",
		"store {authority-id: root, operator-id: eve}":      missing,
		"system-user {authority-id: eve}":                   "",
		"validation":                                        "",
		"validation {authority-id: root}":                   signer,
		"validation {approved-snap-id: z}":                  missing,
		"validation {series: 18}":                           missing,
	} {
		err := doc(t, spec).CheckRule(known)
		if want == "" && err != nil || want != "" && (!fault.Is(err, want) || fault.From(err).Hint == "" || fault.From(err).Facts == nil) {
			t.Errorf("%s: got %#v, want %q", spec, err, want)
		}
	}
	for _, name := range []string{"account-key-request", "confdb-control"} {
		tampered := bytes.Replace(doc(t, name).Bytes(), []byte("\n"), []byte("\nadded: x\n"), 1)
		if err := must(schema.Decode(must(assertion.Parse(tampered)))).CheckRule(known); !fault.Is(err, pgp.BadSignature) {
			t.Errorf("a tampered %s: got %v", name, err)
		}
	}
}

func TestDependencies(t *testing.T) {
	for spec, want := range map[string]string{
		"model":                          "[] []",
		"serial":                         "[] []",
		"serial {authority-id: generic}": "[] [model (16/acme/pi)]",
		"confdb-control":                 "[serial (acme/pi/A+1)] []",
		"snap-revision":                  "[snap-declaration (16/x) account (bob)] []",
		"snap-resource-pair":             "[snap-declaration (16/x)] [account (bob)]",
		"snap-developer":                 "[snap-declaration (16/x) account (acme) account (bob)] []",
		"validation {series: 18}":        "[snap-declaration (18/x) snap-declaration (18/y)] []",
	} {
		d := doc(t, spec)
		if got := fmt.Sprint(d.Prerequisites(), d.Supporting()); got != want {
			t.Errorf("%s: got %s, want %s", spec, got, want)
		}
	}
	err := fault.From(doc(t, "snap-revision").CheckRule(view{}))
	if err.Facts["missing"] != "snap-declaration (16/x)" || !strings.Contains(err.Message, err.Facts["missing"]) {
		t.Errorf("got %#v", err)
	}
}
