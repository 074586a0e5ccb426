package policy_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/wire"
)

const userSSHKey = "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIFlhw4nJ08tUoadY8zay3OVh7uyuxt4F7aHLLYN+GSW2 jo@laptop"

// userCase is a device acme/gateway/A1, with the clock in 2030 and the floor in 2026, unless it says otherwise.
type userCase struct {
	name, user, model string
	// signer signs the user; revoke names a key as ACCOUNT/NAME.
	signer, revoke string
	now            string
	noSerial       bool

	want    fault.Kind
	warning string
}

func (c userCase) judge(t *testing.T) policy.SystemUser {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	now := time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	root := testca.Root()
	d, err := database.Open(t.TempDir(), database.Config{Roots: root.Roots(), Now: func() time.Time { return now }, Floor: time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)})
	must(err)
	defer func() { must(d.Close()) }()

	keys := map[string]*testca.Key{"": testca.NewKey("acme", "users")}
	docs := []*schema.Doc{root.NewAccount("acme"), root.NewAccount("other")}
	for _, name := range []string{"acme/models", "acme/serials", "acme/users", "other/default"} {
		account, keyName, _ := strings.Cut(name, "/")
		keys[name] = testca.NewKey(account, keyName)
		docs = append(docs, root.Certify(keys[name]))
	}
	docs = append(docs, keys["acme/models"].Model("gateway", c.model), keys["acme/serials"].Serial("gateway", "A1"),
		keys[c.signer].SystemUser("jo", "gateway", "brand-id: acme\nformat: 2\npassword: $6$salt$hash", c.user))
	_, err = d.Add(t.Context(), docs, database.AddOptions{})
	must(err)
	id := wire.Identity{Brand: "acme", Model: "gateway", Serial: "A1"}
	if c.noSerial {
		id.Serial = ""
	}
	must(d.SetIdentity(id, false))
	if c.revoke != "" {
		_, err = d.Add(t.Context(), []*schema.Doc{root.Revoke(keys[c.revoke])}, database.AddOptions{})
		must(err)
	}
	if c.now != "" {
		now, err = time.Parse(time.RFC3339, c.now)
		must(err)
	}
	candidates, err := d.Candidates()
	must(err)

	// Whatever the list says, the reservation is what stands between a user and root.
	u := candidates.Users[0]
	if _, err := d.ReserveUser(wire.UserRequest{Email: u.Email, Username: u.Username}); (err == nil) != u.Eligible {
		t.Errorf("eligible is %v, but reserving gives %v", u.Eligible, err)
	}
	return u
}

func TestSystemUserEligibility(t *testing.T) {
	const (
		epoch  = "1970-01-01T00:00:00Z"
		serial = "serials:\n  - A1"
		behind = "clock is behind"
	)
	for _, c := range []userCase{
		{name: "plain"},
		{name: "another brand", signer: "other/default", user: "brand-id: other", want: policy.UserWrongBrand},
		{name: "another brand, though anyone may sign", signer: "other/default", user: "brand-id: other", model: "system-user-authority: *", want: policy.UserWrongBrand},
		{name: "stranger", signer: "other/default", want: policy.UserWrongAuthority},
		{name: "stranger beside a delegate", signer: "other/default", model: "system-user-authority:\n  - third", want: policy.UserWrongAuthority},
		{name: "delegate", signer: "other/default", model: "system-user-authority:\n  - other"},
		{name: "anyone", signer: "other/default", model: "system-user-authority: *"},
		{name: "brand beside a delegate", model: "system-user-authority:\n  - other"},
		{name: "series", user: "series:\n  - 18\n  - 16"},
		{name: "another series", user: "series:\n  - 18", want: policy.UserWrongSeries},
		{name: "another model", user: "models:\n  - kiosk", want: policy.UserWrongModel},
		{name: "serial", user: serial},
		{name: "another serial", user: "serials:\n  - a1", want: policy.UserWrongSerial},
		{name: "no serial", user: serial, noSerial: true, want: policy.UserWrongSerial},

		{name: "revoked", revoke: "acme/users", want: policy.UserRevoked},
		{name: "model revoked", revoke: "acme/models", want: policy.UserModelRevoked},
		{name: "serial revoked", revoke: "acme/serials", user: serial, want: policy.UserWrongSerial},
		{name: "serial revoked but not needed", revoke: "acme/serials"},

		{name: "at since", user: "since: 2030-01-01T00:00:00Z"},
		{name: "before since", user: "since: 2030-01-01T00:00:01Z", want: policy.UserNotYetValid},
		{name: "before until", user: "until: 2030-01-01T00:00:01Z"},
		{name: "at until", user: "until: 2030-01-01T00:00:00Z", want: policy.UserExpired},
		{name: "1970, new stick", now: epoch, user: "since: 2029-01-01T00:00:00Z", warning: behind},
		{name: "1970, ended before the floor", now: epoch, user: "until: 2025-01-01T00:00:00Z", want: policy.UserExpired},
		{name: "clock set back into the period", now: "2024-01-01T00:00:00Z", user: "until: 2025-01-01T00:00:00Z", want: policy.UserExpired},
		{name: "1970, empty period", now: epoch, user: "since: 2099-01-01T00:00:00Z", want: policy.UserExpired},

		{name: "numeric name", user: "username: 1000", want: policy.UserUnusable},
		{name: "long name", user: "username: " + strings.Repeat("a", 33), want: policy.UserUnusable},
		{name: "line before the hash", user: "password:\n    x\n    root:$6$salt$hash", want: policy.UserUnusable},
		{name: "colon in the hash", user: "password: $6$a:0:0$salt$hash", want: policy.UserUnusable},
		{name: "rounds", user: "password: $6$rounds=5000$salt$hash"},
		{name: "key with options", user: "password: \nssh-keys:\n  - from=\"10.0.0.0/8\" " + userSSHKey},
		{name: "bad key beside a password", user: "ssh-keys:\n  - ssh-rsa AAAA", warning: "left out"},
		{name: "bad key alone", user: "password: \nssh-keys:\n  - ssh-rsa AAAA", want: policy.UserUnusable},
		{name: "no way in", user: "password: ", warning: "nobody can log in"},
	} {
		t.Run(c.name, func(t *testing.T) {
			u := c.judge(t)
			if u.Kind != c.want || u.Eligible != (c.want == "") || u.Reason == "" {
				t.Errorf("got %+v, want the kind %q", u, c.want)
			}
			if warned := slices.ContainsFunc(u.Warnings, func(w string) bool { return strings.Contains(w, c.warning) }); warned != (c.warning != "") {
				t.Errorf("warnings are %q, want %q", u.Warnings, c.warning)
			}
		})
	}
}
