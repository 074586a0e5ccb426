package cli

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/wire"
)

func (a *app) gateCommand() *cobra.Command {
	var installed []string
	cmd := &cobra.Command{
		Use:   "gate SNAP [REVISION] --installed NAME,...",
		Short: "Ask whether a snap may refresh to a revision",
		Long: `An installed snap gates SNAP if its declaration lists SNAP under refresh-control.
SNAP may then refresh only to a revision that every gating snap has validated,
and that none has revoked. Without REVISION, it lists those revisions.
An enforced validation set also rules out the revisions that would break it.

Snaps are given by name or id. An installed snap with no stored declaration is
taken as unasserted: it gates nothing, and the answer says so.`,
		Example: `  assertd gate core22 1380 --installed pc,kiosk
  assertd gate core22 --installed pc,kiosk`,
		Args:              cobra.RangeArgs(1, 2),
		ValidArgsFunction: firstArgument(a.completeStored("snap-declaration", "snap-name")),
		RunE: func(cmd *cobra.Command, args []string) error {
			q := policy.GateQuestion{Snap: args[0], Installed: []string{}}
			if len(args) > 1 {
				if err := (*revisionValue)(&q.Revision).Set(args[1]); err != nil {
					return err
				}
			}
			for _, list := range installed {
				q.Installed = append(q.Installed, strings.FieldsFunc(list, func(r rune) bool { return r == ',' || unicode.IsSpace(r) })...)
			}
			answer, err := wire.Post[*policy.GateAnswer](cmd.Context(), a.client(), "/v2/assertd/gate", q)
			if err != nil {
				return err
			}
			return a.reportAnswer(answer, answer.Answer, gateRows(answer))
		},
	}
	cmd.Flags().StringArrayVar(&installed, "installed", nil, "the installed snaps, as `NAME,...`; '' for none; repeatable")
	_ = cmd.MarkFlagRequired("installed") // the flag exists
	return a.reporting(cmd)
}

func gateRows(answer *policy.GateAnswer) (rows [][]string) {
	for _, gating := range answer.GatedBy {
		by := "gated by " + gating.String()
		if len(gating.Validations) == 0 {
			rows = append(rows, []string{by, "any revision", string(policy.NoValidation)})
		}
		for _, v := range gating.Validations {
			rows = append(rows, []string{by, fmt.Sprint("revision ", v.Revision), string(v.Reason)})
		}
	}
	for _, set := range answer.EnforcedBy {
		rows = append(rows, []string{"listed in " + set, "enforced"})
	}
	return rows
}
