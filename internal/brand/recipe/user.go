package recipe

import (
	"net/mail"
	"slices"
	"time"

	"github.com/assertd/assertd/internal/brand/signing"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/trust"
)

// User asks for a system-user.
type User struct {
	Username, Email, Name string
	SSHKeys, Serials      []string
	// Password is a hash, from HashPassword.
	Password string
	// For is how long from now the user can be created and, unless Permanent, stays.
	For       time.Duration
	Permanent bool
	// Withdraw asks for the revision that locks the account. Only the names count then.
	Withdraw bool
}

// Check refuses names for which a device would make no account.
func (u User) Check() error {
	if err := policy.CheckUsername(u.Username); err != nil {
		return fault.Usage("no device would create this user: %s", err.Message).Next("use a name such as tech: lower-case letters, digits and - . _")
	}
	if u.Username == "root" {
		return fault.Usage("no device would create this user: root exists already").Next("use a name such as tech; the account gets sudo")
	}
	// The address is the assertion's index, so "Jo <jo@example.com>" would be another user than jo@example.com.
	if address, err := mail.ParseAddress(u.Email); err != nil || address.Address != u.Email {
		return fault.Usage("%s is not a plain email address", fault.Quote(u.Email)).Next("write it as in tech@example.com")
	}
	return nil
}

// User fills out with a user for the model, and returns the user. given is the model's file. chain,
// unless nil, certifies the signer, who may then be an account that the model delegates to.
func (m *Maker) User(u User, model *schema.Doc, given, chain []*schema.Doc, out *Output) (*schema.Doc, error) {
	if err := checkSignatures(given); err != nil {
		return nil, err
	}
	brand, account := model.Text("brand-id"), ""
	if chain == nil {
		chain, account = given, brand
	}
	signer, err := m.Signer(chain, account)
	if err != nil {
		return nil, err
	}
	delegates := model.Headers.Get("system-user-authority")
	if who := signer.Account(); who != brand && delegates.Text() != "*" && !slices.Contains(delegates.Strings(), who) {
		return nil, fault.Refuse(policy.UserWrongAuthority, "devices would make no account: %s is neither the brand nor in the model's system-user-authority", fault.Quote(who)).
			Next("give the chain of %s as --brand", fault.Quote(brand))
	}
	user, err := signer.user(u, []*schema.Doc{model}, slices.Concat(out.Held, chain))
	if err == nil {
		signer.fillStick(out, user)
	}
	return user, err
}

func (s *Signer) user(u User, models, known []*schema.Doc) (*schema.Doc, error) {
	m, brand := s.maker, models[0].Text("brand-id")
	since := trust.Date(m.start())
	draft := signing.NewDraft("type", "system-user", "brand-id", brand, "email", u.Email, "username", u.Username, "since", since, "until", since)
	var names []string
	for _, model := range models {
		names = append(names, model.Text("model"))
	}
	draft.SetList("series", models[0].Text("series"))
	draft.SetList("models", names...)
	if !u.Withdraw {
		draft.Set("until", trust.Date(m.Now.Add(u.For)))
		draft.SetIfGiven("name", u.Name)
		draft.SetIfGiven("password", u.Password)
		draft.SetList("ssh-keys", u.SSHKeys...)
		draft.SetList("serials", u.Serials...)
		if !u.Permanent {
			draft.Set("user-presence", "until-expiration")
		}
	}
	if err := m.revise(draft, schema.NewRef("system-user", brand, u.Email), known); err != nil {
		return nil, err
	}
	return s.Sign(draft)
}

func (s *Signer) fillStick(out *Output, user *schema.Doc, models ...*schema.Doc) {
	s.fill(out, append(models, user)...)
	for _, old := range out.Held {
		if old.Type == user.Type && old.Ref != user.Ref {
			s.maker.Warn("%s will no longer hold the user %s", out.Path, fault.Quote(old.Text("email")))
		}
	}
}
