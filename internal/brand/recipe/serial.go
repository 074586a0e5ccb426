package recipe

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/assertd/assertd/internal/brand/signing"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/format/schema"
)

// SerialTaken means that a serial number belongs to another key, which nobody has said to replace.
const SerialTaken fault.Kind = "serial-taken"

// CheckSerialNumber refuses a serial number that could not be stored, or not be typed again.
func CheckSerialNumber(serial string) error {
	odd := func(r rune) bool { return r == '/' || !unicode.IsPrint(r) }
	if serial == "" || serial != strings.TrimSpace(serial) || !utf8.ValidString(serial) || strings.ContainsFunc(serial, odd) {
		return fault.Usage("%s cannot be a serial number", fault.Quote(serial)).
			Next("use one line of text with no slash, and no space at either end, such as A1234")
	}
	return nil
}

// SerialOrder is a device's request that has been checked, and the serial that is to answer it.
type SerialOrder struct {
	// Ref is the serial's, and Number its last part.
	Ref    schema.Ref
	Number string
	Key    *pgp.PublicKey

	request *schema.Doc
	// sent is all that the device sent. It may say anything, so it can only lead to a refusal.
	sent []*schema.Doc
	// replaced is the old serial, or nil; old is all of its file.
	replaced *schema.Doc
	old      []*schema.Doc
}

// NewSerialOrder checks what a device sent. number, unless empty, overrides the one that it
// proposes. old is the file of the serial that the brand agrees to replace, if there is one.
func NewSerialOrder(sent []*schema.Doc, number string, old []*schema.Doc) (o *SerialOrder, err error) {
	o = &SerialOrder{sent: sent, old: old}
	if o.request, err = bundle.Only(sent, "serial-request", WrongInput, "give the output of assertd device request"); err != nil {
		return nil, err
	}
	if o.Key, err = o.request.PublicKey(); err == nil {
		err = o.Key.Verify(o.request.Content(), o.request.Signature())
	}
	if err != nil {
		e := fault.From(err).Next("get the request again from the device")
		e.Assertion = "serial-request"
		return nil, e
	}
	o.Number = cmp.Or(number, o.request.Text("serial"))
	if len(old) > 0 {
		if o.replaced, err = bundle.Only(old, "serial", WrongInput, "give --replaces the serial that the device has now"); err != nil {
			return nil, err
		}
		o.Number = cmp.Or(o.Number, o.replaced.Text("serial"))
	}
	if o.Number == "" {
		return nil, fault.Usage("the request proposes no serial number").Next("give one with --serial")
	}
	if err := CheckSerialNumber(o.Number); err != nil {
		return nil, err
	}
	o.Ref = schema.NewRef("serial", o.request.Text("brand-id"), o.request.Text("model"), o.Number)
	if o.replaced != nil && o.replaced.Ref != o.Ref {
		return nil, fault.Refuse(WrongInput, "--replaces gives %v, but what is to be signed is %v", o.replaced.Ref, o.Ref).
			Next("give the old serial of this very device")
	}
	return o, nil
}

// FileName returns SERIAL.serial, or "" if the number, which the device chose, is not fit for a file's name.
func (o *SerialOrder) FileName() string {
	odd := func(r rune) bool {
		return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("._-", r)
	}
	if strings.ContainsFunc(o.Number, odd) || o.Number[0] == '.' || o.Number[0] == '-' {
		return ""
	}
	return o.Number + ".serial"
}

// Serial fills out with the serial, signed with a key of the chain in brand.
func (m *Maker) Serial(o *SerialOrder, brand []*schema.Doc, out *Output) error {
	model, err := o.model()
	if err != nil {
		return err
	}
	// The brand's keys come last, so that it is theirs that count.
	if err := checkSignatures(slices.Concat(o.old, []*schema.Doc{model}, brand)); err != nil {
		return err
	}
	account, err := serialAuthority(model, brand)
	if err != nil {
		return err
	}
	revision, err := m.serialRevision(o, slices.Concat(o.old, out.Held), brand)
	if err != nil {
		return err
	}
	signer, err := m.Signer(brand, account)
	if err != nil {
		return err
	}
	draft := signing.NewDraft("type", "serial", "revision", revision, "brand-id", model.Text("brand-id"), "model", model.Text("model"),
		"serial", o.Number, "device-key", string(o.Key.Encode()), "device-key-sha3-384", o.Key.ID())
	draft.SetBody(o.request.Body())
	draft.Stamp(m.Now)
	serial, err := signer.Sign(draft)
	if err == nil {
		signer.fill(out, serial)
	}
	return err
}

func (o *SerialOrder) model() (*schema.Doc, error) {
	const hint = "give all that assertd device request printed"
	model, err := bundle.Only(o.sent, "model", WrongInput, hint)
	if err == nil && (model.Text("brand-id") != o.request.Text("brand-id") || model.Text("model") != o.request.Text("model")) {
		return nil, fault.Refuse(WrongInput, "the request is for the model %s of %s, but comes with %v",
			fault.Quote(o.request.Text("model")), fault.Quote(o.request.Text("brand-id")), model.Ref).Next(hint)
	}
	return model, err
}

// serialAuthority returns the account in chain that may sign the model's serials, by preference the brand.
func serialAuthority(model *schema.Doc, chain []*schema.Doc) (string, error) {
	for _, account := range append([]string{model.Text("brand-id")}, model.Headers.Get("serial-authority").Strings()...) {
		if slices.ContainsFunc(chain, func(doc *schema.Doc) bool { return doc.Type.Name == "account-key" && doc.Text("account-id") == account }) {
			return account, nil
		}
	}
	return "", fault.Refuse(schema.WrongSigner, "the request is from a device of %s, and --brand holds no key of that brand or of its model's serial-authority", fault.Quote(model.Text("brand-id"))).
		Next("give that brand's file with --brand")
}

// serialRevision is 0 for a first serial, not the clock's: if a number is given out
// twice by mistake, the second device must not take the place of the first.
func (m *Maker) serialRevision(o *SerialOrder, files, brand []*schema.Doc) (string, error) {
	same := func(doc *schema.Doc) bool { return doc != nil && doc.Ref == o.Ref }
	known := append([]*schema.Doc{m.Held(o.Ref)}, files...)
	for _, doc := range slices.Concat(known, o.sent) {
		if o.replaced == nil && same(doc) && doc.Text("device-key-sha3-384") != o.Key.ID() {
			return "", fault.Refuse(SerialTaken, "%v has been signed for another key", o.Ref).With("key", doc.Text("device-key-sha3-384")).
				Next("if this is that same device with a new key, give its old serial with --replaces; otherwise choose another --serial")
		}
	}
	if !slices.ContainsFunc(known, same) {
		return "0", nil
	}
	return m.Revision(o.Ref, slices.Concat(files, brand)...)
}
