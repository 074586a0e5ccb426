package policy

import (
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
)

// These find assertions as the decisions do, for those who list or export them.

// FindSnap returns the declaration of a snap given by id, name or instance name. It fails unless that stands.
func FindSnap(v *trust.View, snap string) (*schema.Doc, error) {
	in := inquire(v)
	declaration, err := in.declaration(snap)
	if err != nil {
		return nil, err
	}
	if o := in.declared(snap, declaration); o != nil {
		return nil, o.Err()
	}
	return declaration, nil
}

// ModelSet is a validation set that a model lists.
type ModelSet struct {
	SetName
	Mode string
	// Doc is the sequence that the model pins, or else the highest stored; nil if there is none. It may not stand.
	Doc *schema.Doc
}

// FindModelSets returns the validation sets that a model lists.
func FindModelSets(v *trust.View, model *schema.Doc) (sets []ModelSet) {
	entries := model.Headers.Get("validation-sets").List()
	for i, name := range setsOf(model) {
		doc, _ := inquire(v).validationSet(name)
		sets = append(sets, ModelSet{name, entries[i].Map().Text("mode"), doc})
	}
	return sets
}
