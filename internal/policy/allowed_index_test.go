package policy_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/trust"
)

// indexedOnly fails the test on a search that the database could answer only by reading a whole type.
type indexedOnly struct {
	trust.Memory
	t        *testing.T
	searches int
}

func (s *indexedOnly) Find(t *schema.Type, filter map[string]string) []*schema.Doc {
	if s.searches++; !slices.ContainsFunc(t.Searched, func(header string) bool { return filter[header] != "" }) {
		s.t.Errorf("no index serves the search for a %s by %v", t.Name, filter)
	}
	return s.Memory.Find(t, filter)
}

func TestFileAndInterfaceDecisionsUseIndexesOnly(t *testing.T) {
	root, source, now := authority(), &indexedOnly{t: t}, time.Date(2027, 1, 1, 0, 0, 0, 0, time.UTC)
	source.Put(declare(root, "app", cameraRule("plugs", "allow-connection: true")), now)
	v, digest := trust.NewView(root.Roots(), source, trust.Clock{System: now}), strings.Repeat("A", 64)
	must(policy.VerifyFile(v, kiosk, policy.FileQuestion{Digest: digest, Snap: "app", Revision: 1}))
	must(policy.VerifyFile(v, kiosk, policy.FileQuestion{Digest: digest, Snap: "app", Component: "wifi", ComponentRevision: 1}))
	must(policy.Install(v, kiosk, asked[policy.InstallQuestion](`{'snap': 'app'}`)))
	must(policy.Connect(v, kiosk, asked[policy.ConnectQuestion](`{'plug': {'snap': 'app', 'name': 'camera'}}`)))
	must(policy.Aliases(v, policy.AliasesQuestion{Snap: "app"}))
	if source.searches == 0 {
		t.Error("the view did not use the source")
	}
}
