package schema

import (
	"slices"
	"strconv"

	"github.com/assertd/assertd/internal/format/assertion"
)

// Compose lays out the content to sign, byte for byte as snapd does. It sets
// body-length and sign-key-sha3-384 itself, and checks nothing: Decode does that.
func Compose(t *Type, headers assertion.Map, body []byte, keyID string) []byte {
	rest := headers.Without("type").Without("body-length").Without("sign-key-sha3-384")
	ordered := assertion.Map{{Name: "type", Value: assertion.NewString(t.Name)}}
	optional := t.Index[len(t.MandatoryIndex()):]
	for _, name := range slices.Concat([]string{"format", "authority-id", "revision"}, t.Index) {
		v := rest.Get(name)
		rest = rest.Without(name)
		n, isNumber := assertion.ParseInt(v.Text())
		switch {
		case (name == "format" || name == "revision") && isNumber && n == 0:
		case slices.Contains(optional, name) && v.Text() == DefaultProvenance:
		case slices.Contains(optional, name) && !v.Present():
			// An oddity of snapd's: the default is left out if it was given, and written if it was not.
			rest = rest.With(name, assertion.NewString(DefaultProvenance))
		case v.Present():
			ordered = append(ordered, assertion.Entry{Name: name, Value: v})
		}
	}
	ordered = append(ordered, rest.Sorted()...)
	if len(body) > 0 {
		ordered = ordered.With("body-length", assertion.NewString(strconv.Itoa(len(body))))
	}
	return assertion.FormatContent(ordered.With("sign-key-sha3-384", assertion.NewString(keyID)), body)
}
