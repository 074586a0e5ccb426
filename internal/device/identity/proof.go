package identity

import (
	"context"
	"unicode/utf8"

	"github.com/assertd/assertd/internal/brand/signing"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

// The ways in which a proof fails, apart from its chain.
const (
	NoSerial   fault.Kind = "no-serial"
	WrongNonce fault.Kind = "wrong-nonce"
)

const sessionRequest = "device-session-request"

func checkNonce(nonce string) error {
	if nonce == "" || !utf8.ValidString(nonce) {
		return fault.Usage("the nonce is empty, or is not UTF-8 text").Next("use random text that the checker chose for this one proof")
	}
	return nil
}

// Prove returns a device-session-request for nonce, with the serial, the model and their chain below the roots.
func (d *Device) Prove(ctx context.Context, nonce string) ([]byte, error) {
	if err := checkNonce(nonce); err != nil {
		return nil, err
	}
	s, err := d.state(ctx)
	if err != nil {
		return nil, err
	}
	signer, err := d.prover(s)
	if err != nil {
		return nil, err
	}
	roots, clock, err := d.Daemon.Roots(ctx)
	if err != nil {
		return nil, err
	}
	request, err := signer.finish(signing.NewDraft("type", sessionRequest, "brand-id", s.Brand, "model", s.Model, "serial", s.Serial,
		"nonce", nonce, "timestamp", trust.Date(clock.Now())))
	if err != nil {
		return nil, err
	}
	chain, err := d.withChain(ctx, roots, s.serial, s.model)
	if err != nil {
		return nil, err
	}
	// Only a warning, since the checker has a clock and roots of its own.
	if _, err := trust.Standalone(ctx, roots, chain, clock); err != nil {
		d.Note("warning: a checker may refuse this proof: %s", firstCause(err))
	}
	return bundle.Encode(append([]*schema.Doc{request}, chain...)), nil
}

func firstCause(err error) string {
	e := fault.From(err)
	if len(e.Problems) > 0 {
		e = e.Problems[0]
	}
	if e.Assertion != "" {
		return e.Assertion + ": " + e.Message
	}
	return e.Message
}

func (d *Device) prover(s *state) (*signer, error) {
	if s.Serial == "" {
		return nil, fault.Refuse(NoSerial, "this device has no serial").Next("ask for one with assertd device request, or assertd device register --url")
	}
	if err := mustStand(s.SerialRef(), s.serial, s.SerialStanding); err != nil {
		return nil, err
	}
	id := s.serial.Text(deviceKeyID)
	held, err := d.Keys.find(id)
	if err != nil {
		return nil, err
	}
	if held == nil {
		return nil, fault.Refuse(KeyNotHeld, "%v is for the key %s, which is not in %s", s.serial.Ref, id, d.Keys.Folder).With("key", id).
			Next("take over snapd's key with assertd migrate --device-key, or ask for a serial for a new key with assertd device request")
	}
	return d.Keys.signer(held)
}

// withChain returns docs, followed by all that they rest on and that is not among the roots.
func (d *Device) withChain(ctx context.Context, roots *trust.Roots, docs ...*schema.Doc) ([]*schema.Doc, error) {
	seen := map[schema.Ref]bool{}
	for _, doc := range docs {
		seen[doc.Ref] = true
	}
	for i := 0; i < len(docs); i++ {
		for _, need := range trust.Needs(docs[i]) {
			if seen[need.Ref] || roots.Get(need.Ref) != nil {
				continue
			}
			seen[need.Ref] = true
			if doc, err := d.Daemon.Held(ctx, need.Ref); err != nil {
				return nil, err
			} else if doc != nil {
				docs = append(docs, doc)
			}
		}
	}
	return docs, nil
}

// Proven is the device that made a proof.
type Proven struct {
	wire.Identity
	KeyID string `json:"device-key-sha3-384"`
	// Revision is the serial's. A checker that remembers it notices a replaced key.
	Revision int64 `json:"serial-revision"`
}

// CheckProof says which device signed nonce. Beside the proof, b may hold whatever else
// the checker knows, such as a revocation or a later serial; all of it must verify.
func CheckProof(ctx context.Context, roots *trust.Roots, clock trust.Clock, nonce string, b *bundle.Bundle) (*Proven, error) {
	if err := checkNonce(nonce); err != nil {
		return nil, err
	}
	request, err := bundle.Only(b.Docs, sessionRequest, WrongInput, "give the output of one assertd device prove")
	if err != nil {
		return nil, err
	}
	if got := request.Text("nonce"); got != nonce {
		return nil, fault.Refuse(WrongNonce, "the proof is for the nonce %s, not %s", fault.Quote(got), fault.Quote(nonce)).
			Next("have the device prove this nonce; an earlier proof shows nothing")
	}
	chain := &bundle.Bundle{}
	for i, doc := range b.Docs {
		if doc.Type != request.Type {
			chain.Docs, chain.Places = append(chain.Docs, doc), append(chain.Places, b.Places[i])
		}
	}
	view, err := trust.Standalone(ctx, roots, chain.Docs, clock)
	if err != nil {
		return nil, chain.Locate(err)
	}
	id := identityIn(request)
	for _, ref := range []schema.Ref{id.ModelRef(), id.SerialRef()} {
		doc := view.Get(ref)
		if doc == nil {
			return nil, fault.Missing(fault.NotFound, "the proof lacks %v", ref).Next("give all that assertd device prove printed")
		}
		if err := mustStand(ref, doc, view.Standing(doc)); err != nil {
			return nil, err
		}
	}
	serial := view.Get(id.SerialRef())
	if err := signedByDevice(request, serial, chain.Docs); err != nil {
		return nil, err
	}
	return &Proven{id, serial.Text(deviceKeyID), serial.Revision}, nil
}

// signedByDevice holds request against the key of serial, which is the one that counts among given.
func signedByDevice(request, serial *schema.Doc, given []*schema.Doc) error {
	for _, rival := range given {
		switch key := rival.Text(deviceKeyID); {
		case rival.Ref != serial.Ref || key == serial.Text(deviceKeyID):
		case rival.Revision >= serial.Revision:
			// Otherwise the order of the files would decide.
			return fault.Refuse(Replaced, "revision %d of %v is given for two different keys", rival.Revision, serial.Ref).
				Next("have the brand sign a higher revision for the right one: assertd new serial --replaces")
		case key == request.SignKeyID():
			return fault.Refuse(Replaced, "the proof is signed with the key of revision %d of %v, which revision %d has replaced", rival.Revision, serial.Ref, serial.Revision).
				With("key", key).Next("have the device register its newest serial; if it cannot, it is not that device")
		}
	}
	key, err := serial.PublicKey()
	if err != nil {
		return err
	}
	if request.SignKeyID() != key.ID() {
		return fault.Refuse(WrongKey, "the proof is signed with the key %s, but %v is for the key %s", fault.Quote(request.SignKeyID()), serial.Ref, key.ID()).
			With("key", request.SignKeyID()).Next("do not take this for that device")
	}
	if err := key.Verify(request.Content(), request.Signature()); err != nil {
		e := fault.From(err).Next("have the device prove the nonce again, and pass the proof on unchanged")
		e.Assertion = request.Label()
		return e
	}
	return nil
}
