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
func (m *Maker) Model(asked Model, chain []*schema.Doc, out *Output) (*schema.Doc, error) {
	signer, err := m.Signer(chain, "")
	if err != nil {
		return nil, err
	}
	draft := signing.NewDraft("type", "model", "series", schema.Series, "brand-id", signer.Account(), "model", asked.Name)
	draft.Stamp(m.Now)
	if asked.Kernel == "" {
		draft.Set("classic", "true")
	} else {
		asked.Architecture = cmp.Or(asked.Architecture, host.Architecture())
	}
	for name, value := range map[string]string{
		"display-name": asked.DisplayName, "store": asked.Store, "architecture": asked.Architecture, "gadget": asked.Gadget, "kernel": asked.Kernel, "base": asked.Base,
	} {
		draft.SetIfGiven(name, value)
	}
	draft.SetList("serial-authority", asked.SerialAuthority...)
	draft.SetList("system-user-authority", asked.UserAuthority...)
	if slices.Equal(asked.UserAuthority, []string{"*"}) {
		draft.Set("system-user-authority", "*")
		m.Warn("with system-user-authority *, anyone who has a certified key can become root on this model")
	}
	if err := m.revise(draft, schema.ModelRef(signer.Account(), asked.Name), slices.Concat(out.Held, chain)); err != nil {
		return nil, err
	}
	model, err := signer.Sign(draft)
	if err == nil {
		signer.fill(out, model)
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
