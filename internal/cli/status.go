package cli

import (
	"fmt"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/client"
	"github.com/assertd/assertd/internal/db"
)

func (a *app) statusCommand() *cobra.Command {
	return a.reporting(&cobra.Command{
		Use:   "status",
		Short: "Show counts, roots, identity, clock, database health and recent imports",
		Long: `Shows the state of the daemon. It exits with status 3 if the database is damaged
or the disk has failed. It reads no records; "audit" reads them all.`,
		Example: `  assertd status
  assertd status --json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			status, err := client.Get[*db.Status](cmd.Context(), a.client(), "/v2/assertd/status", nil)
			if err != nil {
				return err
			}
			a.report(status, func() { a.printTable(statusRows(status)) })
			if problem := status.Database.Problem; problem != nil {
				a.printError(problem)
				return exitError(exitFailed)
			}
			return nil
		},
	})
}

func statusRows(s *db.Status) [][]string {
	health := fmt.Sprintf("healthy, format %d, %d KiB", s.Database.Format, s.Database.Bytes>>10)
	if s.Database.Problem != nil {
		health = s.Database.Problem.Message
	}
	rows := [][]string{{"version", s.Version}, {"database", s.Database.Path}, {"health", health}}
	rows = append(rows, clockRows(s.Clock)...)
	for _, root := range s.Roots {
		rows = append(rows, []string{"root", fmt.Sprintf("%s, key %q (%s)", root.Account, root.Name, root.Key)})
	}
	rows = append(rows, []string{"stored", fmt.Sprint(s.Total)})
	for _, name := range slices.Sorted(maps.Keys(s.Counts)) {
		rows = append(rows, []string{"  " + name, fmt.Sprint(s.Counts[name])})
	}
	return rows
}
