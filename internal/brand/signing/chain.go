package signing

import (
	"slices"

	"github.com/assertd/assertd/internal/format/schema"
)

// ExtendChain adds the keys that signed chain, and their accounts, as far up as find
// knows them. It adds no root: a device has its own copy, and would believe no other.
func ExtendChain(chain []*schema.Doc, find func(schema.Ref) *schema.Doc) []*schema.Doc {
	lacks := func(ref schema.Ref) bool {
		return !slices.ContainsFunc(chain, func(doc *schema.Doc) bool { return doc.Ref == ref })
	}
	for i := 0; i < len(chain); i++ {
		ref := schema.KeyRef(chain[i].SignKeyID())
		if !lacks(ref) {
			continue
		}
		key := find(ref)
		if key == nil || key.SignKeyID() == ref.Key {
			continue
		}
		chain = append(chain, key)
		if owner := schema.AccountRef(key.Text("account-id")); lacks(owner) {
			if account := find(owner); account != nil && account.Authority() != owner.Key {
				chain = append(chain, account)
			}
		}
	}
	return chain
}
