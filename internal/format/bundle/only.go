package bundle

import (
	"bytes"
	"slices"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
)

// Only returns the one assertion of a type among docs, or else a refusal of this kind. Exact copies count once.
func Only(docs []*schema.Doc, typeName string, kind fault.Kind, hint string) (*schema.Doc, error) {
	found := slices.DeleteFunc(slices.Clone(docs), func(doc *schema.Doc) bool { return doc.Type.Name != typeName })
	switch {
	case len(found) == 0:
		return nil, fault.Refuse(kind, "the input holds no %s", typeName).Next("%s", hint)
	case slices.ContainsFunc(found, func(doc *schema.Doc) bool { return !bytes.Equal(doc.Content(), found[0].Content()) }):
		return nil, fault.Refuse(kind, "the input holds %s, but must hold exactly one", fault.Count(len(found), typeName)).Next("%s", hint)
	}
	return found[0], nil
}
