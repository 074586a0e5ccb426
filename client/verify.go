package client

import (
	"context"
	"crypto/sha3"
	"encoding/base64"
	"io"
)

// Answer is the daemon's yes or no. A no is also returned as an [*Error] whose kind is the
// reason, so that a program which looks only at the error cannot take it for a yes.
type Answer struct {
	OK      bool   `json:"ok"`
	Reason  string `json:"reason"`
	Message string `json:"message"`
	Hint    string `json:"hint,omitempty"`
	// Notes say what was assumed or left out.
	Notes []string `json:"notes"`
}

func (a Answer) err() error {
	if a.OK {
		return nil
	}
	return &Error{Kind: Kind(a.Reason), Message: a.Message, Hint: a.Hint}
}

// Expect says what a file must be. The zero value accepts any snap or component that is vouched for.
type Expect struct {
	// Snap is a name or an id. For a component, Snap and Revision are those of the snap that it goes with.
	Snap              string `json:"snap,omitempty"`
	Revision          int64  `json:"revision,omitempty"`
	Component         string `json:"component,omitempty"`
	ComponentRevision int64  `json:"component-revision,omitempty"`
	// FileProvenance is the provenance in the file's meta/snap.yaml. It is needed only for a file
	// that the store's delegate vouches for, which otherwise fails as provenance-unconfirmed.
	FileProvenance string `json:"file-provenance,omitempty"`
}

// File describes a snap or a component. Only with OK is any of it vouched for.
type File struct {
	Answer
	Digest   string `json:"sha3-384"`
	Size     int64  `json:"size"`
	SnapName string `json:"snap-name"`
	SnapID   string `json:"snap-id"`
	// Component is empty for a snap. Revision is that of the file itself.
	Component  string    `json:"component,omitempty"`
	Revision   int64     `json:"revision,omitempty"`
	Provenance string    `json:"provenance,omitempty"`
	Publisher  Publisher `json:"publisher,omitzero"`
}

// Publisher is the account that owns a snap.
type Publisher struct {
	AccountID   string `json:"account-id"`
	Username    string `json:"username,omitempty"`
	DisplayName string `json:"display-name,omitempty"`
	// Validation is how well the store knows the account: verified, unproven and so on, or unknown.
	Validation string `json:"validation"`
}

// Verify reads a .snap or .comp file to its end, and asks whether the stored assertions vouch
// for it. Only its digest and size are sent. For a no, it returns both the answer and an error.
func (c *Client) Verify(ctx context.Context, file io.Reader, expect Expect) (*File, error) {
	hash := sha3.New384()
	size, err := io.Copy(hash, file)
	if err != nil {
		return nil, &Error{Kind: UnreadableFile, Message: "cannot read the file: " + err.Error(), cause: err}
	}
	answer, err := call[File](ctx, c, post("/v2/assertd/verify", struct {
		Expect
		Digest string `json:"sha3-384"`
		Size   int64  `json:"size"`
	}{expect, base64.RawURLEncoding.EncodeToString(hash.Sum(nil)), size}))
	if err != nil {
		return nil, err
	}
	return answer, answer.err()
}
