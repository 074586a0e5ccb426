package policy

import (
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/constraint"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/host"
)

// NoModel means that the answer depends on the device's model, and there is none.
const NoModel Reason = "no-model"

// Machine is where a question is asked. The zero value has no identity.
type Machine struct {
	Brand, Model string
	Release      host.Release
	// Base gets the base-declaration in force. It may be nil if there is none.
	Base func() (Base, error)
}

// model returns the machine's model if it is stored, and a no unless it also stands.
func (in *inquiry) model(m Machine) (*schema.Doc, *Outcome) {
	if m.Model == "" {
		return nil, no(NoModel, "this device has no identity, and so no model").next("set it with assertd device set BRAND/MODEL")
	}
	doc := in.Get(schema.ModelRef(m.Brand, m.Model))
	if doc == nil {
		return nil, no(NoModel, "this device's model, %s, is not stored", fault.Quote(m.Brand+"/"+m.Model)).next("add it with assertd ack")
	}
	return doc, in.rely(doc)
}

// scope is what on-brand, on-model and on-store are held against. Both devices are nil without an identity.
type scope struct {
	// proven has only what standing assertions say; claimed has the word of the others too.
	proven, claimed *constraint.Device
	// doubt says why the two differ.
	doubt *Outcome
}

func (in *inquiry) scope(m Machine) (s scope) {
	if m.Model == "" {
		return s
	}
	var model *schema.Doc
	s.claimed = &constraint.Device{Brand: m.Brand, Model: m.Model}
	if model, s.doubt = in.model(m); model == nil {
		return s
	}
	s.claimed.Store = model.Text("store")
	if s.doubt == nil {
		s.proven = new(*s.claimed)
	}
	store := in.Get(schema.NewRef("store", s.claimed.Store))
	if store == nil {
		return s
	}
	s.claimed.FriendlyStores = store.Headers.Get("friendly-stores").Strings()
	if s.doubt == nil {
		if s.doubt = in.rely(store); s.doubt == nil {
			s.proven = s.claimed
		}
	}
	return s
}
