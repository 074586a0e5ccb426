package schema

import (
	"fmt"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/header"
)

// MinFormat returns the lowest format that a signer may declare, and the
// feature that needs it, in words that can start a sentence.
func (d *Doc) MinFormat() (format int64, feature string) {
	if d.Type.minFormat == nil {
		return 0, ""
	}
	return d.Type.minFormat(d)
}

// Warnings lists what decodes but goes against the documentation, or will be refused later.
func (d *Doc) Warnings() []string {
	var out []string
	if d.Format > d.Type.MaxFormat {
		out = append(out, fmt.Sprintf("format %d is above the highest supported, %d, so the assertion cannot be added", d.Format, d.Type.MaxFormat))
	}
	if least, feature := d.MinFormat(); d.Format < least {
		out = append(out, fmt.Sprintf("%s needs format %d, but the format is %d, so an older reader would misread it", feature, least, d.Format))
	}
	if d.Unsigned() {
		out = append(out, "the signature is the placeholder $builtin, which never verifies")
	}
	for _, advise := range d.Type.advice {
		if f := advise(d); f != nil {
			out = append(out, f.String())
		}
	}
	return out
}

func usualSeries(d *Doc) *header.Flaw {
	if series := d.Text("series"); series != Series {
		return header.Flawf("is %s, but devices look only for series %s", fault.Quote(series), Series).In("series")
	}
	return nil
}

// documented advises that a header, if present, follow the rule that its documentation gives.
func documented(name string, want header.Rule) check {
	return func(d *Doc) *header.Flaw {
		v := d.Headers.Get(name)
		if !v.Present() || want.Check(v) == nil {
			return nil
		}
		return header.Flawf("is %s, but is documented as %s", fault.Quote(v.Text()), want.Want()).In(name)
	}
}
