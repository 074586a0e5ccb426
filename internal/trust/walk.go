package trust

import (
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
)

// Walk gathers a bundle that an empty database with the same roots would take today.
// It follows assertions down to the roots, and visits each once however many need it.
type Walk struct {
	view   *View
	pack   func(*schema.Doc)
	faults map[schema.Ref]*fault.Error
}

// ExportWalk returns a walk that gives pack each assertion that can go, after all that it needs, and no built-in one.
func (v *View) ExportWalk(pack func(*schema.Doc)) *Walk {
	return &Walk{view: v, pack: pack, faults: map[schema.Ref]*fault.Error{}}
}

// Visit returns why doc cannot go, or nil. The error is shared: do not change it.
func (w *Walk) Visit(doc *schema.Doc) *fault.Error {
	if err, known := w.faults[doc.Ref]; known || w.view.Roots.Get(doc.Ref) != nil {
		return err
	}
	ref := detach(doc.Ref)
	// Whoever meets this entry before it is replaced has come round in a circle.
	w.faults[ref] = fault.Refuse(Circular, "its chain never reaches a trusted root")
	err := w.check(doc)
	if w.faults[ref] = err; err == nil {
		w.pack(doc)
	}
	return err
}

func (w *Walk) check(doc *schema.Doc) *fault.Error {
	if err := w.view.Standing(doc).Fault(); err != nil {
		return err
	}
	k := w.view.signer(doc)
	if !doc.Type.NoAuthority {
		if err := k.checkClock(w.view.Clock); err != nil {
			return err
		}
	}
	needs := Needs(doc)
	if w.view.Roots.Get(k.Ref) == nil { // if the key is a revocation, it can go without its account, but its work cannot
		needs = append(needs, Needs(k.Doc)...)
	}
	for _, need := range needs {
		if err := w.need(need.Ref); err != nil && (need.Role == SigningKey || !w.view.IsRevocation(doc)) {
			return err
		}
	}
	return nil
}

func (w *Walk) need(ref schema.Ref) *fault.Error {
	err, known := w.faults[ref]
	if !known {
		doc := w.view.Get(ref)
		if doc == nil {
			return fault.Refuse(schema.MissingPrerequisite, "it needs %v, which is not known", ref).With("missing", ref.String())
		}
		err = w.Visit(doc)
	}
	if err == nil || err.Kind == UnsoundSupport {
		return err
	}
	return fault.Refuse(UnsoundSupport, "it rests on %v: %s", ref, err.Message).With("needs", ref.String())
}
