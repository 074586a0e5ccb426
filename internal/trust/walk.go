package trust

import (
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/schema"
)

// Walk follows assertions down to the roots, and visits each once however many need it.
type Walk struct {
	view   *View
	check  func(*schema.Doc) *fault.Error
	passed func(*schema.Doc)
	faults map[schema.Ref]*fault.Error
}

func (v *View) walk(check func(*schema.Doc) *fault.Error, passed func(*schema.Doc)) *Walk {
	return &Walk{view: v, check: check, passed: passed, faults: map[schema.Ref]*fault.Error{}}
}

// Soundness returns a walk that passes what stands, and rests only on what stands.
func (v *View) Soundness() *Walk { return v.walk(v.Recheck, func(*schema.Doc) {}) }

// Packing returns a walk that passes what an empty database with the same roots would
// take today. It gives pack each such assertion after all that it needs, and no built-in one.
func (v *View) Packing(pack func(*schema.Doc)) *Walk {
	return v.walk(func(doc *schema.Doc) *fault.Error {
		if err := v.Recheck(doc); err != nil || doc.Type.NoAuthority {
			return err
		}
		return v.signer(doc).checkClock(v.Clock)
	}, pack)
}

// Visit returns why doc does not pass, or nil. The error is shared: do not change it.
func (w *Walk) Visit(doc *schema.Doc) *fault.Error {
	if err, known := w.faults[doc.Ref]; known || w.view.Roots.Get(doc.Ref) != nil {
		return err
	}
	ref := detach(doc.Ref)
	// Whoever meets this entry before it is replaced has come round in a circle.
	w.faults[ref] = fault.Refuse(Circular, "its chain never reaches a trusted root")
	err := w.check(doc)
	for _, need := range Needs(doc) {
		if err == nil {
			err = w.need(need.Ref)
		}
	}
	if w.faults[ref] = err; err == nil {
		w.passed(doc)
	}
	return err
}

// need can count on ref being there, because Recheck has passed the assertion that needs it.
func (w *Walk) need(ref schema.Ref) *fault.Error {
	err, known := w.faults[ref]
	if !known {
		err = w.Visit(w.view.Get(ref))
	}
	if err == nil || err.Kind == UnsoundSupport {
		return err
	}
	return fault.Refuse(UnsoundSupport, "it rests on %v: %s", ref, err.Message).With("needs", ref.String())
}
