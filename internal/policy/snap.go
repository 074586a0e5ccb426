package policy

import (
	"cmp"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
)

// AmbiguousSnap is the kind of a name that several declarations have.
const AmbiguousSnap fault.Kind = "ambiguous-snap"

// Snap is a snap as its declaration names it.
type Snap struct {
	Name string `json:"snap-name"`
	ID   string `json:"snap-id"`
}

func snapOf(declaration *schema.Doc) Snap {
	return Snap{declaration.Text("snap-name"), declaration.Text("snap-id")}
}

func (s Snap) String() string { return fault.Quote(cmp.Or(s.Name, s.ID)) }

// storeName takes the key off the name of a parallel instance.
func storeName(instance string) string {
	name, _, _ := strings.Cut(instance, "_")
	return name
}

// declaration finds the declaration of a snap given by id, name or instance name; nil if there is none.
func (in *inquiry) declaration(snap string) (*schema.Doc, error) {
	if storeName(snap) == "" {
		return nil, fault.Usage("%s is neither a snap's name nor its id", fault.Quote(snap))
	}
	// An id wins, so that it can always settle a doubt, and no name can pose as one.
	if doc := in.Get(schema.DeclarationRef(snap)); doc != nil {
		return doc, nil
	}
	found := in.declarationsNamed(storeName(snap))
	switch len(found) {
	case 0:
		return nil, nil
	case 1:
		return found[0], nil
	}
	var ids []string
	for _, doc := range found {
		ids = append(ids, doc.Text("snap-id"))
	}
	slices.Sort(ids)
	return nil, fault.Refuse(AmbiguousSnap, "%d snap-declarations have the name %s: %s", len(ids), fault.Quote(storeName(snap)), strings.Join(ids, ", ")).
		With("snap-name", storeName(snap)).With("snap-ids", strings.Join(ids, ",")).Next("give the snap by its id")
}

func (in *inquiry) declarationsNamed(name string) []*schema.Doc {
	return in.Find("snap-declaration", map[string]string{"series": schema.Series, "snap-name": name})
}

// declared returns a no unless the snap has a declaration that stands and still names it.
func (in *inquiry) declared(snap string, declaration *schema.Doc) *Outcome {
	if declaration == nil {
		return no(NoDeclaration, "no snap-declaration is known for %s", fault.Quote(snap)).
			next("check the spelling, or add the snap's .assert file with assertd ack")
	}
	if o := in.rely(declaration); o != nil {
		return o
	}
	if s := snapOf(declaration); s.Name == "" {
		return no(SnapRevoked, "the store has revoked the snap %v: its declaration has an empty name", s)
	}
	return nil
}
