package cli

import (
	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/client"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/snapfile"
)

func (a *app) validateCommand() *cobra.Command {
	var file string
	cmd := &cobra.Command{
		Use:   "validate [ACCOUNT/NAME[=SEQUENCE]...] --installed FILE",
		Short: "Check installed snaps against validation sets",
		Long: `Holds the snaps in FILE against the named validation sets, taken together, and
lists what is missing, invalid, at the wrong revision or in conflict. ACCOUNT is
an account id. Without SEQUENCE, the highest one stored is used. With no set
named, it uses the sets and the required snaps of the device's model.

FILE is the output of "snap list", snapd's answer to GET /v2/snaps, or JSON like

  [{"name": "hello", "id": "...", "revision": 42,
    "components": [{"name": "extra", "revision": 3}]}]

A snap is matched by id if FILE gives one, and otherwise by name.`,
		Example: `  snap list | assertd validate acme/kiosk --installed -
  assertd validate acme/kiosk=3 acme/base --installed snaps.json
  snap list | assertd validate --installed -`,
		RunE: func(cmd *cobra.Command, args []string) error {
			var q policy.SetsQuestion
			for _, arg := range args {
				set, err := policy.ParseSetName(arg)
				if err != nil {
					return err
				}
				q.Sets = append(q.Sets, set)
			}
			data, name, err := a.readFile(file)
			if err != nil {
				return err
			}
			list, err := snapfile.ParseList(data)
			if q.Installed = list.Installed(); err != nil {
				return aboutFile(name, err)
			}
			if len(q.Installed) == 0 {
				a.notef("warning: %s lists no snaps", name)
			}
			answer, err := client.Post[*policy.SetsAnswer](cmd.Context(), a.client(), "/v2/assertd/validate", q)
			if err != nil {
				return err
			}
			var rows [][]string
			for _, f := range answer.Findings {
				rows = append(rows, []string{string(f.Reason), f.Message})
			}
			return a.reportAnswer(answer, answer.Answer, rows)
		},
	}
	cmd.Flags().StringVar(&file, "installed", "", "the `FILE` that lists the installed snaps")
	_ = cmd.MarkFlagRequired("installed") // the flag exists
	return a.reporting(cmd)
}
