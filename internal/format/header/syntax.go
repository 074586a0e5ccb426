package header

import (
	"strconv"
	"strings"
	"time"

	"github.com/assertd/assertd/internal/format/assertion"
)

// Plain values.
var (
	AnyString = Syntax("a string", func(string) bool { return true })
	Text      = Syntax("some text", func(s string) bool { return s != "" })
	Bool      = OneOf("true", "false")
	Natural   = Syntax("a whole number from 0, with no zero in front", atLeast(0))
	Positive  = Syntax("a whole number from 1, with no zero in front", atLeast(1))
	Size      = Syntax("a number of bytes, with no sign or zero in front", isSize)
	Time      = Syntax("an RFC 3339 time such as 2024-05-01T12:00:00Z", isTime)
	Digest    = Syntax("a SHA3-384 digest (64 characters of URL-safe base64)", isDigest)
	Strings   = ListOf(AnyString)
)

// Names and identifiers. Use Valid to test a bare string, and Want to explain a refusal.
var (
	AccountID = Syntax("an account id (32 letters and digits, or 2 to 28 lower-case letters, digits and dashes)", isAccountID)
	SnapID    = Syntax("a snap id (32 letters and digits)", isRandomID)
	SnapName  = Syntax("a snap name (2 to 40 lower-case letters, digits and single inner dashes, with at least one letter)", isSnapName)
	KeyName   = Syntax("a key name (lower-case letters, digits and single inner dashes, with at least one letter)", isKeyName)
	Username  = Syntax("a user name (a lower-case letter or digit, then those or - . _)", isUsername)
	// Key is the syntax of header names.
	Key = Syntax("a name that starts with a lower-case letter and goes on with those, digits and single inner dashes", assertion.ValidName)
	// Label names models, systems and validation sets.
	Label      = Syntax("a name of lower-case letters, digits and single inner dashes", func(s string) bool { return LowerAlnum.Joined(s, "-") })
	MixedLabel = Syntax("a name of letters, digits and single inner dashes", func(s string) bool { return Alnum.Joined(s, "-") })
)

var (
	base64URL     = Alnum.And("-_")
	accountChars  = LowerAlnum.And("-")
	usernameChars = LowerAlnum.And("-._")
)

// ParseTime reads a time header. The local zone plays no part, so date arithmetic is the same everywhere.
func ParseTime(s string) (time.Time, bool) {
	t, err := time.ParseInLocation(time.RFC3339, s, time.UTC)
	return t, err == nil
}

// Int returns the number in a value that has passed Natural or Positive; 0 if it is absent.
func Int(v assertion.Value) int64 {
	if !v.Present() {
		return 0
	}
	n, _ := assertion.ParseInt(v.Text())
	return n
}

func atLeast(least int64) func(string) bool {
	return func(s string) bool {
		n, ok := assertion.ParseInt(s)
		return ok && n >= least
	}
}

func isSize(s string) bool {
	_, err := strconv.ParseUint(s, 10, 64)
	return err == nil && (s[0] != '0' || s == "0")
}

func isTime(s string) bool {
	_, ok := ParseTime(s)
	return ok
}

// isDigest skips line breaks, as base64 decoders do.
func isDigest(s string) bool {
	const length = 64
	n := 0
	for i := range len(s) {
		switch {
		case base64URL.Has(s[i]):
			n++
		case s[i] != '\r' && s[i] != '\n':
			return false
		}
	}
	return n == length
}

func isRandomID(s string) bool { return len(s) == 32 && Alnum.Spell(s) }

func isAccountID(s string) bool {
	return isRandomID(s) || len(s) >= 2 && len(s) <= 28 && accountChars.Spell(s)
}

func isKeyName(s string) bool {
	return LowerAlnum.Joined(s, "-") && strings.ContainsFunc(s, func(r rune) bool { return r >= 'a' })
}

func isSnapName(s string) bool { return len(s) >= 2 && len(s) <= 40 && isKeyName(s) }

func isUsername(s string) bool { return LowerAlnum.Start(s) && usernameChars.Spell(s) }
