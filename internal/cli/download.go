package cli

import (
	"context"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/snapstore/fetch"
)

func (a *app) downloadCommand() *cobra.Command {
	var (
		store  storeOptions
		wanted fetch.SnapRequest
		dir    string
		needs  bool
	)
	cmd := &cobra.Command{
		Use:   "download SNAP[+COMPONENT...]",
		Short: "Download a snap with its assertions",
		Long: `Writes NAME_REVISION.snap and NAME_REVISION.assert as snap download does, and
NAME+COMPONENT_REVISION.comp for each component. A file gets its name only once it
is verified; until then it ends in .partial, and a second run resumes from there.

With --needs it also gets what the snap cannot be installed without: its base, snapd
and its default providers, and what those need, each from its stable channel. That
takes unsquashfs.

It stores nothing and needs no daemon: the roots are those of --trust, else the
daemon's if one answers, else the built-in ones. $UBUNTU_STORE_ARCH asks for another
architecture, and $UBUNTU_STORE_ID for a brand's store.

` + storeHelp,
		Example: `  assertd download hello
  assertd download --channel 5.21/stable --target-directory /media/stick lxd
  assertd download --needs --target-directory /media/stick firefox
  UBUNTU_STORE_ARCH=arm64 assertd download --channel 24 pc-kernel+wifi`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			names := strings.Split(args[0], "+")
			for _, name := range names {
				if !header.SnapName.Valid(name) {
					return fault.Usage("%s is not %s", fault.Quote(name), header.SnapName.Want())
				}
			}
			if cmd.Flags().Changed("revision") && wanted.Revision < 1 {
				return fault.Usage("--revision must be a whole number from 1")
			}
			wanted.Name, wanted.Components = names[0], slices.Compact(slices.Sorted(slices.Values(names[1:])))
			return a.download(cmd.Context(), store, wanted, dir, needs)
		},
	}
	cmd.Flags().StringVar(&wanted.Channel, "channel", "", "take what is in this `CHANNEL` (default stable)")
	cmd.Flags().Int64Var(&wanted.Revision, "revision", 0, "take the revision of this `NUMBER`")
	cmd.Flags().StringVar(&dir, "target-directory", ".", "write the files to `DIR`")
	cmd.Flags().BoolVar(&needs, "needs", false, "also get the base, snapd and default providers that it needs")
	cmd.MarkFlagsMutuallyExclusive("channel", "revision")
	store.addFlags(cmd)
	trustFlag(cmd, &store.trusted)
	return a.reporting(cmd)
}

// downloaded is the result of download.
type downloaded struct {
	*fetch.Saved
	Needs    []fetch.Needed `json:"needs,omitzero"`
	Failures []*fault.Error `json:"failures,omitempty"`
}

func (a *app) download(ctx context.Context, o storeOptions, wanted fetch.SnapRequest, dir string, needs bool) error {
	store, verifier, err := a.openVerified(ctx, o)
	if err != nil {
		return err
	}
	saver := fetch.Saver{Store: store, Verifier: verifier, Dir: dir,
		Progress: func(name string, done, size int64) io.WriteCloser { return a.progress(name, done, size) }}
	var result downloaded
	if result.Saved, err = saver.Save(ctx, wanted); err != nil {
		return err
	}
	a.printSaved(result.Saved, "")
	if needs {
		result.Needs = []fetch.Needed{}
		result.Failures = saver.SaveNeeds(ctx, result.Saved, func(n fetch.Needed) {
			result.Needs = append(result.Needs, n)
			a.printSaved(n.Saved, ", which "+fault.Quote(n.By)+" needs")
		})
	}
	a.report(result, func() {})
	return a.endWith(result.Failures)
}

// printSaved tells of each snap at once, since the next may take its time.
func (a *app) printSaved(s *fetch.Saved, why string) {
	if a.json {
		return
	}
	for _, file := range s.Files {
		a.printf("wrote %s", file)
	}
	a.printf("verified: revision %d of the snap %v%s", s.Revision, s.Snap, why)
}
