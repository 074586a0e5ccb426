package policy

import (
	"cmp"
	"strconv"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
)

// Publisher is the account that owns a snap. Without an account assertion that stands, only its id is known.
type Publisher struct {
	ID          string `json:"account-id"`
	Username    string `json:"username,omitempty"`
	DisplayName string `json:"display-name,omitempty"`
	// Validation is the account's, with "certified" read as "verified"; or "unknown".
	Validation string `json:"validation"`
}

func (p *Publisher) String() string { return fault.Quote(cmp.Or(p.Username, p.ID)) }

func (in *inquiry) publisher(id string) *Publisher {
	account := in.Get(schema.AccountRef(id))
	if account == nil || !in.cite(account).Stands() {
		in.note("the publisher's account is not stored or does not stand, so its name and validation are unknown")
		return &Publisher{ID: id, Validation: "unknown"}
	}
	p := &Publisher{id, account.Text("username"), account.Text("display-name"), account.Text("validation")}
	if p.Validation == "certified" {
		p.Validation = "verified"
	}
	return p
}

// Build is a snap-build. Any key holder can sign one for any file, so it never changes an answer.
type Build struct {
	Signer      string `json:"authority-id"`
	ByPublisher bool   `json:"signed-by-publisher"`
	// Matches means that its snap-id and size are the file's.
	Matches   bool   `json:"matches"`
	Grade     string `json:"grade"`
	Timestamp string `json:"timestamp"`
}

func (f *fileInquiry) build() *Build {
	doc := f.Get(schema.NewRef("snap-build", f.q.Digest))
	if doc == nil {
		return nil
	}
	if s := f.cite(doc); !s.Stands() {
		f.note("the file's snap-build is %s, and was left out", s.Status)
		return nil
	}
	return &Build{
		Signer:      doc.Authority(),
		ByPublisher: f.found.Publisher != nil && f.found.Publisher.ID == doc.Authority(),
		Matches:     doc.Text("snap-id") == f.found.ID && doc.Text("snap-size") == strconv.FormatUint(f.q.Size, 10),
		Grade:       doc.Text("grade"),
		Timestamp:   doc.Text("timestamp"),
	}
}
