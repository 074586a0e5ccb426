package cli

import (
	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

func (a *app) ackCommand() *cobra.Command {
	var dryRun bool
	cmd := &cobra.Command{
		Use:   "ack FILE...",
		Short: "Verify assertions and add them",
		Long: `Adds the assertions of all the files as one batch, in any order: either all of
them verify and are on disk when ack returns, or nothing is stored. Each is
reported as added, updated, unchanged, or older than the stored revision.

Text that was damaged on the way (line endings, encoding, indentation) is
repaired, and ack says so; the signature decides whether the repair was right.
Only admins may add.`,
		Example: `  sudo assertd ack firefox_6042.assert
  sudo assertd ack --dry-run brand.assert model.assert
  cat *.assert | sudo assertd ack -`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, files []string) error {
			var b bundle.Upload
			defer b.Close()
			if err := a.pack(&b, files); err != nil {
				return err
			}
			report, err := a.client().Send(cmd.Context(), &b, dryRun, !a.json)
			if err != nil {
				return err
			}
			a.report(struct {
				*wire.Report
				Repairs []bundle.Note `json:"repairs,omitempty"`
			}{report, b.Notes}, func() { a.printReport(report) })
			return nil
		},
	}
	cmd.Flags().BoolVar(&dryRun, "dry-run", false, "say what would happen, and store nothing")
	return a.reporting(cmd)
}

// printReport tells people what a batch did. Of a long one it lists only what needs a remark.
func (a *app) printReport(r *wire.Report) {
	for _, e := range r.Assertions {
		switch {
		case e.Note != "":
			a.printf("%-9s  %s: %s", e.Outcome, a.out.shorten(e.Assertion), e.Note)
		case len(r.Assertions) <= limits.Listed || e.Outcome == trust.Older:
			a.printf("%-9s  %s", e.Outcome, a.out.shorten(e.Assertion))
		}
	}
	for _, rev := range r.Revocations {
		a.printf("revoked    %s: this affects %s, on which no decision will rest", a.out.shorten(rev.Assertion), fault.Count(rev.Affected, "stored assertion"))
		if rev.Standing > 0 {
			a.printf("           still standing, as signed within the key's new validity: %d (an until equal to its since revokes all)", rev.Standing)
		}
	}
	a.printWithdrawn(r.Withdrawn)
	suffix := ""
	if r.DryRun {
		suffix = " (dry run: nothing was stored)"
	}
	a.printf("%d added, %d updated, %d unchanged, %d older%s", r.Added, r.Updated, r.Unchanged, r.Older, suffix)
}
