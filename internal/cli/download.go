package cli

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/bundle"
	"github.com/assertd/assertd/internal/durable"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/form"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/remote"
	"github.com/assertd/assertd/internal/schema"
	"github.com/assertd/assertd/internal/snapfile"
	"github.com/assertd/assertd/internal/trust"
)

func (a *app) downloadCommand() *cobra.Command {
	var (
		store storeOptions
		wish  remote.Wish
		dir   string
	)
	cmd := &cobra.Command{
		Use:   "download SNAP[+COMPONENT...]",
		Short: "Download a snap with its assertions",
		Long: `Writes NAME_REVISION.snap and NAME_REVISION.assert as snap download does, and
NAME+COMPONENT_REVISION.comp for each component. A file gets its name only once it
is verified; until then it ends in .partial, and a second run resumes from there.

It stores nothing and needs no daemon: the roots are those of --trust, else the
daemon's if one answers, else the built-in ones. $UBUNTU_STORE_ARCH asks for another
architecture, and $UBUNTU_STORE_ID for a brand's store.

` + storeHelp,
		Example: `  assertd download hello
  assertd download --channel 5.21/stable --target-directory /media/stick lxd
  UBUNTU_STORE_ARCH=arm64 assertd download --channel 24 pc-kernel+wifi`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			names := strings.Split(args[0], "+")
			for _, name := range names {
				if !form.SnapName.Valid(name) {
					return fault.Usage("%s is not %s", fault.Quote(name), form.SnapName.Want())
				}
			}
			if cmd.Flags().Changed("revision") && wish.Revision < 1 {
				return fault.Usage("--revision must be a whole number from 1")
			}
			wish.Name, wish.Components = names[0], slices.Compact(slices.Sorted(slices.Values(names[1:])))
			return a.download(cmd.Context(), store, wish, dir)
		},
	}
	cmd.Flags().StringVar(&wish.Channel, "channel", "", "take what is in this `CHANNEL` (default stable)")
	cmd.Flags().Int64Var(&wish.Revision, "revision", 0, "take the revision of this `NUMBER`")
	cmd.Flags().StringVar(&dir, "target-directory", ".", "write the files to `DIR`")
	cmd.MarkFlagsMutuallyExclusive("channel", "revision")
	store.addFlags(cmd)
	trustFlag(cmd, &store.trusted)
	return a.reporting(cmd)
}

// downloaded is the result of download.
type downloaded struct {
	policy.Snap
	Revision int64 `json:"revision"`
	// Files has the snap, its components, and last the assertions.
	Files []string `json:"files"`
}

func (a *app) download(ctx context.Context, o storeOptions, wish remote.Wish, dir string) error {
	store, verifier, err := a.openVerified(ctx, o)
	if err != nil {
		return err
	}
	offer, err := store.Offer(ctx, wish)
	if err != nil {
		return err
	}
	// The assertions come first: they are small, and then the size and digest to expect are signed ones.
	docs, view, err := vouchers(ctx, store, verifier, offer)
	if err != nil {
		return err
	}
	snap := offer.Files[0]
	result := downloaded{Revision: snap.Revision}
	var downloads []remote.Download
	for _, file := range offer.Files {
		q := offeredAs(wish, offer, file)
		answer, err := crossCheck(view, q, offer.Provenance)
		if err != nil {
			return err
		}
		result.Snap = answer.Snap
		downloads = append(downloads, remote.Download{
			File: file, Path: filepath.Join(dir, file.Name),
			Progress: func(done int64) io.WriteCloser { return a.progress(file.Name, done, file.Size) },
			Accept:   func(f *os.File) error { return aboutFile(file.Name, confirmProvenance(ctx, view, q, f)) },
		})
	}
	if err := os.MkdirAll(filepath.Clean(dir), 0o755); err != nil {
		return outputError(err)
	}
	for _, d := range downloads {
		if err := store.Download(ctx, d); err != nil {
			return err
		}
		result.Files = append(result.Files, d.Path)
	}
	path := strings.TrimSuffix(downloads[0].Path, ".snap") + ".assert"
	if err := durable.Write(path, 0o644, durable.Bytes(bundle.Encode(docs))); err != nil {
		return outputError(err)
	}
	result.Files = append(result.Files, path)
	a.report(result, func() {
		for _, file := range result.Files {
			a.printf("wrote %s", file)
		}
		a.printf("verified: revision %d of the snap %v", result.Revision, result.Snap)
	})
	return nil
}

// vouchers returns the verified assertions for an offer's files, in the order that snap download writes.
func vouchers(ctx context.Context, store *remote.Client, v remote.Verifier, offer *remote.Offer) ([]*schema.Doc, *trust.View, error) {
	var docs []*schema.Doc
	for _, file := range offer.Files {
		for _, ref := range offer.Refs(file) {
			doc, err := store.Assertion(ctx, ref)
			if err != nil {
				return nil, nil, err
			}
			docs = append(docs, doc)
		}
	}
	return store.Standalone(ctx, v, docs...)
}

func offeredAs(wish remote.Wish, offer *remote.Offer, file remote.File) policy.FileQuestion {
	q := policy.FileQuestion{Digest: file.Digest, Size: uint64(file.Size), Kind: policy.SnapFile,
		Snap: wish.Name, Revision: offer.Files[0].Revision, Provenance: offer.Provenance}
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
