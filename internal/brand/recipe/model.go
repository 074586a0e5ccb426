package recipe

import (
	"cmp"
	"slices"

	"github.com/assertd/assertd/internal/brand/signing"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/host"
)

// Model asks for a model. Only the name is needed.
type Model struct {
	Name, DisplayName, Store           string
	Architecture, Gadget, Kernel, Base string
	SerialAuthority, UserAuthority     []string
}

// Check refuses what makes no model. Call it before the name becomes part of a path.
func (m Model) Check() error {
	switch {
	case !header.Label.Valid(m.Name):
		return fault.Usage("%s is not %s", fault.Quote(m.Name), header.Label.Want()).Next("use a name such as kiosk")
	case m.Kernel != "" && m.Gadget == "":
		return fault.Usage("--kernel needs --gadget").Next("give both for Ubuntu Core, or neither for a classic system")
	case m.Base != "" && m.Kernel == "":
		return fault.Usage("--base needs --gadget and --kernel").Next("leave it out for a classic system")
	}
	// What uname -m prints would be signed, and would then match no snap.
	fromUname := map[string]string{"x86_64": "amd64", "aarch64": "arm64", "armv7l": "armhf", "i686": "i386", "ppc64le": "ppc64el"}
	if name := fromUname[m.Architecture]; name != "" {
		return fault.Usage("snaps have another name for the architecture %s", m.Architecture).Next("write --architecture %s", name)
	}
	return nil
}

// Model fills out with a model of the brand whose chain is given, and returns the model.
func (d *Maker) Model(m Model, chain []*schema.Doc, out *Output) (*schema.Doc, error) {
	signer, err := d.Signer(chain, "")
	if err != nil {
		return nil, err
	}
	draft := signing.NewDraft("type", "model", "series", schema.Series, "brand-id", signer.Account(), "model", m.Name)
	draft.Stamp(d.Now)
	if m.Kernel == "" {
		draft.Set("classic", "true")
	} else {
		m.Architecture = cmp.Or(m.Architecture, host.Architecture())
	}
	for name, value := range map[string]string{
		"display-name": m.DisplayName, "store": m.Store, "architecture": m.Architecture, "gadget": m.Gadget, "kernel": m.Kernel, "base": m.Base,
	} {
		draft.SetIfGiven(name, value)
	}
	draft.SetList("serial-authority", m.SerialAuthority...)
	draft.SetList("system-user-authority", m.UserAuthority...)
	if slices.Equal(m.UserAuthority, []string{"*"}) {
		draft.Set("system-user-authority", "*")
		d.Warn("with system-user-authority *, anyone who has a certified key can become root on this model")
	}
	if err := d.revise(draft, schema.ModelRef(signer.Account(), m.Name), slices.Concat(out.Held, chain)); err != nil {
		return nil, err
	}
	model, err := signer.Sign(draft)
	if err == nil {
		out.Data = signer.Encode(model)
	}
	return model, err
}

// ModelIn returns the one model among docs. file is for messages.
func ModelIn(file string, docs []*schema.Doc) (*schema.Doc, error) {
	model, err := bundle.Only(docs, "model", WrongInput, "give the file that assertd new model wrote, such as kiosk.model")
	if err != nil {
		fault.From(err).File = file
	}
	return model, err
}
