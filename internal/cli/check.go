package cli

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/trust"
)

func (a *app) checkCommand() *cobra.Command {
	var (
		trusted []string
		at      string
	)
	cmd := &cobra.Command{
		Use:   "check FILE...",
		Short: "Check that a bundle verifies by itself, with no daemon",
		Long: `Verifies the assertions of all the files together, as an empty database would:
every prerequisite and key must be among them or built in. Use it before carrying
a file to a device that has no network.`,
		Example: `  assertd check auto-import.assert
  assertd check --trust root.assert --at 2030-01-01 auto-import.assert`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, files []string) error {
			clock := trust.Clock{System: time.Now(), Floor: trust.ReleaseFloor()}
			if at != "" {
				t, err := parseTime("--at", at)
				if err != nil {
					return err
				}
				clock = trust.Clock{System: t, Exact: true}
			}
			roots, err := a.readRoots(trusted)
			if err != nil {
				return err
			}
			b, err := a.readBundle(files)
			if err != nil {
				return err
			}
			batch, empty := trust.NewBatch(roots, b.Docs), &trust.Memory{}
			batch.Prepare(empty)
			if err := batch.Verify(cmd.Context()); err != nil {
				return err
			}
			if verdict := batch.Judge(empty, clock); verdict.Err != nil {
				return b.Locate(verdict.Err)
			}
			a.report(struct {
				OK         bool `json:"ok"`
				Assertions int  `json:"assertions"`
			}{true, len(b.Docs)}, func() { a.printf("verified: %s", fault.Count(len(b.Docs), "assertion")) })
			return nil
		},
	}
	trustFlag(cmd, &trusted)
	cmd.Flags().StringVar(&at, "at", "", "judge keys at exactly this `TIME` (a date, or RFC 3339), with no clock floor")
	return a.reporting(cmd)
}
