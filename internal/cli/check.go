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
		nonce   string
	)
	cmd := &cobra.Command{
		Use:   "check FILE...",
		Short: "Check that a bundle verifies by itself, with no daemon",
		Long: `Verifies the assertions of all the files together, as an empty database would:
every prerequisite and key must be among them or built in. Use it before carrying
a file to a device that has no network.

It draws the same trees as explain. If the bundle is refused, the link that fails
is marked BROKEN or MISSING, and standard error has each reason with its file and line.

With --proof, one of the files is the output of "device prove", and it says which
device that is. Give your newest revocations and serials too: a proof brings only
what the device chose to send.`,
		Example: `  assertd check auto-import.assert
  assertd check --trust root.assert --at 2030-01-01 auto-import.assert
  assertd check --trust acme.root --proof 6f1c0a7e93d2b845 \
      proof.assert acme.brand`,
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
			if cmd.Flags().Changed("proof") {
				return a.checkProof(cmd.Context(), roots, clock, nonce, b)
			}
			explanation, err := trust.ExplainAlone(cmd.Context(), roots, b.Docs, clock)
			if explanation == nil {
				return err
			}
			return a.reportCheck(explanation, len(b.Docs), b.Locate(err))
		},
	}
	trustFlag(cmd, &trusted)
	cmd.Flags().StringVar(&at, "at", "", "judge keys at exactly this `TIME` (a date, or RFC 3339), with no clock floor")
	cmd.Flags().StringVar(&nonce, "proof", "", "check a device's proof for this `NONCE`, and say which device it is")
	return a.reporting(cmd)
}

// reportCheck prints the trees whatever the verdict. In JSON, a refusal's fields stand beside them.
func (a *app) reportCheck(explanation *trust.Explanation, count int, refusal error) error {
	result := struct {
		*fault.Error
		*trust.Explanation
		Assertions int `json:"assertions"`
	}{Explanation: explanation, Assertions: count}
	if refusal == nil {
		a.report(result, func() {
			a.printTrees(explanation)
			a.printf("")
			a.printf("verified: %s", fault.Count(count, "assertion"))
		})
		return nil
	}
	result.Error = fault.From(refusal)
	a.report(result, func() { a.printTrees(explanation) })
	a.printError(result.Error)
	return errNo
}
