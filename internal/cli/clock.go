package cli

import (
	"net/http"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

func (a *app) clockCommand() *cobra.Command {
	call := func(method, path string) func(*cobra.Command, []string) error {
		return func(cmd *cobra.Command, _ []string) error {
			clock, err := wire.Call[wire.Clock](cmd.Context(), a.client(), method, path, nil, nil)
			if err == nil {
				a.report(clock, func() { a.printTable(clockRows(clock)) })
			}
			return err
		}
	}
	cmd := a.reporting(&cobra.Command{
		Use:   "clock",
		Short: "Show the clock floor, or reset it",
		Long: `The floor is a time known to have passed: the latest timestamp of any
snap-declaration or snap-revision from a trusted authority, and never less than a
date built into the release. It falls if the key that signed that assertion is
revoked. While the system clock is behind it, keys are judged by the floor.
assertd never sets the system clock.`,
		Example: `  assertd clock`,
		Args:    cobra.NoArgs,
		RunE:    call(http.MethodGet, "/v2/assertd/clock"),
	})
	cmd.AddCommand(a.reporting(&cobra.Command{
		Use:   "reset",
		Short: "Reset the clock floor to the date built into the release",
		Long: `Use this if an assertion with a wrong timestamp has carried the floor into the
future. Adding the same file again does not raise it. Admins only.`,
		Example: `  sudo assertd clock reset`,
		Args:    cobra.NoArgs,
		RunE:    call(http.MethodPost, "/v2/assertd/clock/reset"),
	}))
	return cmd
}

func clockRows(c wire.Clock) [][]string {
	system := trust.Date(c.System)
	if c.Behind {
		system += " is behind the floor, so the floor is used as the earliest time (if the floor is wrong: assertd clock reset)"
	}
	return [][]string{{"clock", system}, {"clock floor", trust.Date(c.Floor)}}
}
