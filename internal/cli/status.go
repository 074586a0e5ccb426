package cli

import (
	"fmt"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/device/autoimport"
	"github.com/assertd/assertd/internal/device/media"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

func (a *app) statusCommand() *cobra.Command {
	return a.reporting(&cobra.Command{
		Use:   "status",
		Short: "Show counts, roots, identity, clock, database health and recent imports",
		Long: `Shows the state of the daemon. It exits with status 3 if the database is damaged
or the disk has failed, and says when the daemon has mended damage by itself. It
checks no signatures; "audit" does. Only admins see the details of an import.`,
		Example: `  assertd status
  assertd status --json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			a.accounts().Recognise(cmd.Context())
			status, err := wire.Get[*wire.Status](cmd.Context(), a.client(), "/v2/assertd/status", nil)
			if err != nil {
				return err
			}
			// The daemon has not heard of what still waits for it.
			waiting, _ := media.DefaultSpool().List()
			for _, w := range waiting {
				status.Imports = append(status.Imports, autoimport.Waiting(w))
			}
			a.report(status, func() { a.printTable(a.statusRows(status)) })
			if problem := status.Database.Problem; problem != nil {
				a.printError(problem)
				return exitError(exitFailed)
			}
			return nil
		},
	})
}

func (a *app) statusRows(s *wire.Status) [][]string {
	health := fmt.Sprintf("healthy, format %d, %d KiB", s.Database.Format, s.Database.Bytes>>10)
	if !s.Database.Checked {
		health += "; its content is still being checked"
	}
	if s.Database.Problem != nil {
		health = s.Database.Problem.Message
	}
	rows := [][]string{{"version", s.Version}, {"database", s.Database.Path}, {"health", health}}
	for _, r := range s.Database.Recoveries {
		rows = append(rows,
			[]string{"recovered", fmt.Sprintf("%s, with nothing lost, because %s", trust.Date(r.Time), r.Damage)},
			[]string{"", "  the old file is kept as " + r.OldFile})
	}
	// What could not be read is left out: "stored 0" would say that all is lost.
	if s.Database.Readable {
		rows = append(rows, []string{"identity", identitySummary(s.Device)})
		rows = append(rows, clockRows(s.Clock)...)
	}
	for _, root := range s.Roots {
		rows = append(rows, []string{"root", fmt.Sprintf("%s, key %q (%s)", root.Account, root.Name, a.out.shorten(root.Key))})
	}
	if s.Database.Readable {
		rows = append(rows, []string{"stored", fmt.Sprint(s.Total)})
	}
	for _, name := range slices.Sorted(maps.Keys(s.Counts)) {
		rows = append(rows, []string{"  " + name, fmt.Sprint(s.Counts[name])})
	}
	rows = append(rows, flaggedUserRows(s.Users)...)
	for _, i := range s.Imports {
		rows = append(rows, []string{"import", fmt.Sprintf("%s  %-8s  %s", trust.Date(i.Time), i.Outcome, i.Source)})
		for _, detail := range []string{i.Detail, i.Users} {
			if detail != "" {
				rows = append(rows, []string{"", "  " + detail})
			}
		}
	}
	return rows
}

func identitySummary(d *wire.Device) string {
	switch {
	case d == nil:
		return "not set"
	case !d.ModelStanding.Stands():
		return d.String() + standingRemark(d.ModelStanding)
	}
	return d.String() + standingRemark(d.SerialStanding)
}
