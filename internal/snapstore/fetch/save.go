package fetch

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/assertd/assertd/internal/device/snapfile"
	"github.com/assertd/assertd/internal/durable"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/trust"
)

// Saver writes verified snaps, with their assertions, to a folder.
type Saver struct {
	Store    *Client
	Verifier Verifier
	Dir      string
	// Progress returns a writer that is shown a file's bytes as they arrive, after done earlier ones.
	Progress func(name string, done, size int64) io.WriteCloser
}

// Saved is a snap that has been written.
type Saved struct {
	policy.Snap
	Revision int64 `json:"revision"`
	// Files has the snap, its components, and last the assertions.
	Files []string `json:"files"`
}

// Save gets the files that meet a request.
func (s Saver) Save(ctx context.Context, wanted SnapRequest) (*Saved, error) {
	offer, err := s.Store.Offer(ctx, wanted)
	if err != nil {
		return nil, err
	}
	// The assertions come first: they are small, and then the size and digest to expect are signed ones.
	docs, view, err := s.vouchers(ctx, offer)
	if err != nil {
		return nil, err
	}
	saved := &Saved{Revision: offer.Files[0].Revision}
	var downloads []Download
	for _, file := range offer.Files {
		q := offeredAs(wanted, offer, file)
		answer, err := crossCheck(view, q, offer.Provenance)
		if err != nil {
			return nil, err
		}
		saved.Snap = answer.Snap
		downloads = append(downloads, Download{
			File: file, Path: filepath.Join(s.Dir, file.Name),
			Progress: func(done int64) io.WriteCloser { return s.Progress(file.Name, done, file.Size) },
			Accept:   func(f *os.File) error { return about(file.Name, confirmProvenance(ctx, view, q, f)) },
		})
	}
	if err := os.MkdirAll(filepath.Clean(s.Dir), 0o755); err != nil {
		return nil, cannotWrite(err)
	}
	for _, d := range downloads {
		if err := s.Store.Download(ctx, d); err != nil {
			return nil, err
		}
		saved.Files = append(saved.Files, d.Path)
	}
	path := strings.TrimSuffix(downloads[0].Path, ".snap") + ".assert"
	if err := durable.Write(path, 0o644, durable.Bytes(bundle.Encode(docs))); err != nil {
		return nil, cannotWrite(err)
	}
	saved.Files = append(saved.Files, path)
	return saved, nil
}

func cannotWrite(err error) error {
	return fault.Fail(CannotSave, "cannot write the result: %v", err).Next("%s", checkRoom)
}

func about(file string, err error) error {
	if err == nil {
		return nil
	}
	e := fault.From(err)
	e.File = file
	return e
}

// vouchers returns the verified assertions for an offer's files, in the order that snap download writes.
func (s Saver) vouchers(ctx context.Context, offer *SnapInfo) ([]*schema.Doc, *trust.View, error) {
	var docs []*schema.Doc
	for _, file := range offer.Files {
		for _, ref := range offer.Refs(file) {
			doc, err := s.Store.Assertion(ctx, ref)
			if err != nil {
				return nil, nil, err
			}
			docs = append(docs, doc)
		}
	}
	return s.Store.Standalone(ctx, s.Verifier, docs...)
}

func offeredAs(wanted SnapRequest, offer *SnapInfo, file File) policy.FileQuestion {
	q := policy.FileQuestion{Digest: file.Digest, Size: uint64(file.Size), Kind: policy.SnapFile,
		Snap: wanted.Name, Revision: offer.Files[0].Revision, Provenance: offer.Provenance}
	if file.Component != "" {
		q.Kind, q.Component, q.ComponentRevision = policy.ComponentFile, file.Component, file.Revision
	}
	return q
}

// crossCheck asks for no device in particular: a download is usually meant for another machine.
func crossCheck(view *trust.View, q policy.FileQuestion, fileProvenance string) (*policy.FileAnswer, error) {
	q.FileProvenance = fileProvenance
	answer, err := policy.VerifyFile(view, policy.Machine{}, q)
	if err != nil {
		return nil, err
	}
	return answer, answer.Err()
}

// confirmProvenance opens the file only if a delegate vouches for it.
func confirmProvenance(ctx context.Context, view *trust.View, q policy.FileQuestion, f *os.File) error {
	if q.Provenance == schema.DefaultProvenance {
		return nil
	}
	own, err := snapfile.ProvenanceIn(ctx, f, q.Kind)
	if err == nil {
		_, err = crossCheck(view, q, own)
	}
	return err
}
