package schema

import (
	"net/mail"
	"strconv"
	"strings"

	"github.com/assertd/assertd/internal/format/header"
)

var systemUser = Type{
	Name:      "system-user",
	Index:     []string{"brand-id", "email"},
	MaxFormat: 2,
	Secret:    true,
	Searched:  []string{"email", "username"},
	headers: header.Fields{
		header.Need("email", header.Syntax("an email address", isEmail)),
		header.May("series", header.Strings),
		header.May("models", header.Strings),
		header.May("serials", header.Strings),
		header.May("name", header.AnyString),
		header.Need("username", header.Username),
		header.May("password", header.AnyString),
		header.May("force-password-change", header.Bool),
		header.May("ssh-keys", header.Strings),
		header.Need("since", header.Time),
		header.Need("until", header.Time),
		header.May("user-presence", header.OneOf("until-expiration").OrEmpty()),
	},
	checks:    []check{checkPassword, period("since", "until"), checkUserReach, checkUserFormat},
	minFormat: userFormat,
	advice:    []check{adviseUserSigner},
}

func isEmail(s string) bool {
	_, err := mail.ParseAddress(s)
	return err == nil
}

// checkUserReach keeps a user for all of a brand's models short-lived, and serial numbers unambiguous.
func checkUserReach(d *Doc) *header.Flaw {
	models := len(d.Headers.Get("models").List())
	if d.Headers.Get("serials").Present() && models != 1 {
		return header.Flawf("needs exactly one item in models, not %d", models).In("serials")
	}
	since, _ := d.Time("since")
	if until, _ := d.Time("until"); models == 0 && until.After(since.AddDate(1, 0, 0)) {
		return header.WrongText(d.Text("until"), "at most a year after since, unless models are listed").In("until")
	}
	return nil
}

func userFormat(d *Doc) (int64, string) {
	switch {
	case d.Text("user-presence") != "":
		return 2, "user-presence"
	case d.Headers.Get("serials").Present():
		return 1, "serials"
	}
	return 0, ""
}

// checkUserFormat keeps an older reader from ignoring a limit on the user.
func checkUserFormat(d *Doc) *header.Flaw {
	if least, name := userFormat(d); d.Format < least {
		return header.Flawf("needs format %d or higher, but the format is %d", least, d.Format).In(name)
	}
	return nil
}

func checkPassword(d *Doc) *header.Flaw {
	password := d.Text("password")
	if password == "" {
		if d.Text("force-password-change") == "true" {
			return header.Flawf("can be true only with a password").In("force-password-change")
		}
		return nil
	}
	if problem := hashProblem(password); problem != "" {
		return header.Flawf("%s; make one with mkpasswd --method=sha-512", problem).In("password")
	}
	return nil
}

var cryptChars = header.Alnum.And("./")

// hashProblem judges a crypt(3) hash. It quotes no part of it, which might be a password in the clear.
func hashProblem(s string) string {
	const sha512, fewestRounds, mostRounds = 6, 5000, 999999999
	parts := strings.SplitN(s, "$", 5)
	if len(parts) < 4 {
		return "is not a hash of the form $id$salt$hash"
	}
	if id, err := strconv.ParseInt(parts[1], 10, 64); err != nil || id < sha512 {
		return "needs a hash whose id is a number from 6 (SHA-512)"
	}
	if rounds, ok := strings.CutPrefix(parts[2], "rounds="); ok && len(parts) == 5 {
		if n, err := strconv.ParseInt(rounds, 10, 64); err != nil || n < fewestRounds || n > mostRounds {
			return "needs a hash with 5000 to 999999999 rounds"
		}
	}
	if !cryptChars.Spell(parts[len(parts)-2]) || !cryptChars.Spell(parts[len(parts)-1]) {
		return "needs a salt and a hash made of letters, digits, dots and slashes"
	}
	return ""
}

func adviseUserSigner(d *Doc) *header.Flaw {
	if d.Authority() == d.Text("brand-id") {
		return nil
	}
	return header.Flawf("is not the brand, so only models that list it in system-user-authority will take this user").In("authority-id")
}
