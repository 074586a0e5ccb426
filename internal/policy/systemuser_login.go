package policy

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
)

// Login is the account that an eligible system-user gets.
type Login struct {
	Username string `json:"username"`
	Email    string `json:"email"`
	Name     string `json:"name,omitempty"`
	// Password is a crypt(3) hash.
	Password    string   `json:"password,omitempty"`
	ForceChange bool     `json:"force-password-change,omitempty"`
	SSHKeys     []string `json:"ssh-keys,omitempty"`
	// Expiration is when the account is to be removed; zero for never.
	Expiration time.Time `json:"expiration,omitzero"`
}

// Check refuses a name, hash or key that would be more than text in a system file.
func (l *Login) Check() *fault.Error {
	return cmp.Or(CheckUsername(l.Username), l.checkPassword(), l.checkKeys())
}

// CheckUsername refuses a name that the account tools would misread.
func CheckUsername(name string) *fault.Error {
	switch {
	case !header.Username.Valid(name):
		return unusableUser("its username %s is not a valid one", fault.Quote(name))
	case len(name) > limits.UserName:
		return unusableUser("its username is longer than %d characters", limits.UserName)
	case strings.Trim(name, "0123456789") == "":
		return unusableUser("its username %s is all digits, which programs would take for a user id", fault.Quote(name))
	}
	return nil
}

// checkPassword is needed because the rule for adding leaves the start of a hash, and its options, free.
func (l *Login) checkPassword() *fault.Error {
	if hash := l.Password; hash != "" && (hash[0] != '$' || len(hash) > limits.PasswordHash || !header.Alnum.And("./$=,+-").Spell(hash)) {
		return unusableUser("its password is not a plain crypt(3) hash")
	}
	return nil
}

func (l *Login) checkKeys() *fault.Error {
	for i, key := range l.SSHKeys {
		if problem := SSHKeyProblem(key); problem != "" {
			return unusableUser("its ssh key %d %s", i+1, problem)
		}
	}
	return nil
}

func unusableUser(format string, args ...any) *fault.Error {
	return fault.Refuse(UserUnusable, format, args...).Next("ask the brand for a corrected revision")
}

// LoginOf describes the account of a system-user. It leaves out ssh keys that are no good, unless that leaves no way to log in:
// the account would then only make the device managed, and so shut out a corrected stick.
func LoginOf(doc *schema.Doc) (l *Login, warnings []string, e *fault.Error) {
	l = &Login{
		Username: doc.Text("username"), Email: doc.Text("email"), Name: doc.Text("name"),
		Password: doc.Text("password"), ForceChange: doc.Text("force-password-change") == "true",
	}
	if len(doc.Bytes()) > limits.Grant {
		return nil, nil, unusableUser("it is longer than %d bytes, which is too long to keep with its account", limits.Grant)
	}
	if doc.Text("user-presence") == "until-expiration" {
		// JSON cannot hold a later year, which an offset can carry a valid time into.
		last := time.Date(9999, time.December, 31, 0, 0, 0, 0, time.UTC)
		if _, until := doc.Validity(); until.Before(last) {
			l.Expiration = until.UTC()
		}
	}
	for i, key := range doc.Headers.Get("ssh-keys").Strings() {
		key = strings.TrimSpace(key)
		if problem := SSHKeyProblem(key); problem != "" {
			warnings = append(warnings, fmt.Sprintf("ssh key %d %s, and is left out", i+1, problem))
		} else {
			l.SSHKeys = append(l.SSHKeys, key)
		}
	}
	if l.Password == "" && len(l.SSHKeys) == 0 {
		if len(warnings) > 0 {
			return nil, nil, unusableUser("it gives no way to log in: it has no password, and %s", warnings[0])
		}
		warnings = []string{"it has neither a password nor an ssh key, so nobody can log in with it"}
	}
	return l, warnings, l.Check()
}
