package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/device/snapfile"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/wire"
)

func (a *app) validateCommand() *cobra.Command {
	var (
		file                              string
		monitor, enforce, forget, tracked bool
	)
	cmd := &cobra.Command{
		Use:   "validate [ACCOUNT/NAME[=SEQUENCE]...] {--installed FILE | --monitor | --enforce | --forget | --tracked}",
		Short: "Check installed snaps against validation sets, or track a set",
		Long: `Holds the snaps in FILE against the named validation sets, taken together, and
lists what is missing, invalid, at the wrong revision or in conflict. ACCOUNT is
an account id. Without SEQUENCE, the highest one stored is used. With no set
named, it uses the sets and the required snaps of the device's model.

FILE is the output of "snap list", snapd's answer to GET /v2/snaps, or JSON like

  [{"name": "hello", "id": "...", "revision": 42,
    "components": [{"name": "extra", "revision": 3}]}]

A snap is matched by id if FILE gives one, and otherwise by name. An empty
FILE is an error; [] means no snaps.

The other flags are for admins, and use the list that "serve --installed" names.
--monitor and --enforce make the daemon track a stored set: at SEQUENCE, or else
following the highest one stored. An enforced set binds "gate". These exit 0 if
they did what was asked, even if a set is not met.`,
		Example: `  snap list | assertd validate acme/kiosk --installed -
  assertd validate acme/kiosk=3 acme/base --installed snaps.json
  snap list | assertd validate --installed -
  sudo assertd validate --enforce acme/kiosk=3
  sudo assertd validate --tracked`,
		ValidArgsFunction: completeFrom(a.setNames),
		RunE: func(cmd *cobra.Command, args []string) error {
			var sets []policy.SetName
			for _, arg := range args {
				set, err := policy.ParseSetName(arg)
				if err == nil && !cmd.Flags().Changed("installed") {
					err = set.Trackable()
				}
				if err != nil {
					return err
				}
				sets = append(sets, set)
			}
			switch ctx := cmd.Context(); {
			case (monitor || enforce || forget) && len(sets) != 1:
				return fault.Usage("--monitor, --enforce and --forget take one validation set").Next("see assertd validate --help")
			case monitor:
				return a.track(ctx, sets[0], policy.Monitor)
			case enforce:
				return a.track(ctx, sets[0], policy.Enforce)
			case forget:
				return a.untrack(ctx, sets[0])
			case tracked:
				return a.showTracked(ctx, sets)
			case !cmd.Flags().Changed("installed"):
				return fault.Usage("give --installed FILE, or one of --monitor, --enforce, --forget and --tracked").Next("see assertd validate --help")
			default:
				return a.validateFile(ctx, sets, file)
			}
		},
	}
	cmd.Flags().StringVar(&file, "installed", "", "the `FILE` that lists the installed snaps")
	cmd.Flags().BoolVar(&monitor, "monitor", false, "track the set, and report whether it is met")
	cmd.Flags().BoolVar(&enforce, "enforce", false, "track the set, which must be met, and have gate obey it")
	cmd.Flags().BoolVar(&forget, "forget", false, "stop tracking the set")
	cmd.Flags().BoolVar(&tracked, "tracked", false, "list the tracked sets, or judge the named ones, by the daemon's list of snaps")
	cmd.MarkFlagsMutuallyExclusive("installed", "monitor", "enforce", "forget", "tracked")
	return a.reporting(cmd)
}

func (a *app) validateFile(ctx context.Context, sets []policy.SetName, file string) error {
	data, name, err := a.readFile(file)
	if err != nil {
		return err
	}
	list, err := snapfile.ParseList(data)
	if err != nil {
		return aboutFile(name, err)
	}
	if len(list) == 0 {
		a.warnf("%s lists no snaps", name)
	}
	answer, err := wire.Post[*policy.SetsAnswer](ctx, a.client(), "/v2/assertd/validate", policy.SetsQuestion{Sets: sets, Installed: list.Installed()})
	if err != nil {
		return err
	}
	var rows [][]string
	for _, f := range answer.Findings {
		rows = append(rows, []string{string(f.Reason), f.Message})
	}
	return a.reportAnswer(answer, answer.Answer, rows)
}

func (a *app) setNames(ctx context.Context, _ string) (names []string, _ error) {
	type named struct {
		Account string `json:"account-id"`
		Name    string `json:"name"`
	}
	sets, err := wire.Get[[]struct{ Headers named }](ctx, a.client(), "/v2/assertions/validation-set", map[string]string{"json": "headers"})
	for _, set := range sets {
		names = append(names, set.Headers.Account+"/"+set.Headers.Name)
	}
	return names, err
}
