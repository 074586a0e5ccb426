package trust

import (
	"slices"

	"github.com/assertd/assertd/internal/format/schema"
)

// openToAll reports whether any certified account may sign the type, for any index.
func openToAll(t *schema.Type) bool {
	return t.Name == "system-user" || t.Name == "snap-build" || t.Name == "preseed" || t.Name == "cluster"
}

// entitled reports whether signer has authority over doc's index. own is the device's model, if it has one.
func (v *View) entitled(signer string, doc *schema.Doc, own schema.Ref) bool {
	brand := doc.Text("brand-id")
	switch doc.Type.Name {
	case "system-user":
		return signer == brand || slices.ContainsFunc(v.modelsOf(doc, own), func(model *schema.Doc) bool {
			return v.delegates(model, "system-user-authority", signer)
		})
	case "preseed":
		return signer == brand || v.delegates(v.Get(schema.ModelRef(brand, doc.Text("model"))), "preseed-authority", signer)
	case "snap-build":
		return v.publishes(signer, doc)
	case "cluster": // its index names no owner
		model := v.Get(own)
		return model != nil && signer == model.Text("brand-id")
	}
	return true
}

func (v *View) delegates(model *schema.Doc, header, signer string) bool {
	return model != nil && model.Delegates(header, signer) && v.Standing(model).Stands()
}

// modelsOf returns the models whose delegates may sign user. On a device of that brand it is
// the device's own: anyone can bring along another of the brand's models, which may delegate to all.
func (v *View) modelsOf(user *schema.Doc, own schema.Ref) []*schema.Doc {
	brand := user.Text("brand-id")
	if model := v.Get(own); model != nil && model.Text("brand-id") == brand {
		return []*schema.Doc{model}
	}
	listed := user.Headers.Get("models").Strings()
	return slices.DeleteFunc(v.Find("model", map[string]string{"brand-id": brand}), func(model *schema.Doc) bool {
		return len(listed) > 0 && !slices.Contains(listed, model.Text("model"))
	})
}

// publishes goes by what the store says of the file where it can, since a snap-build may name any snap.
func (v *View) publishes(signer string, build *schema.Doc) bool {
	snap := build.Text("snap-id")
	for _, revision := range v.Find("snap-revision", map[string]string{"snap-sha3-384": build.Text("snap-sha3-384")}) {
		if revision.Text("provenance") == schema.DefaultProvenance && v.Standing(revision).Stands() {
			if snap = revision.Text("snap-id"); revision.Text("developer-id") == signer {
				return true
			}
		}
	}
	declaration := v.Get(schema.DeclarationRef(snap))
	return declaration != nil && declaration.Text("publisher-id") == signer && v.Standing(declaration).Stands()
}
