package cli

import (
	"io"
	"net/http"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/mend"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

const baseRoute = "/v2/assertd/base-declaration"

func (a *app) baseDeclarationCommand() *cobra.Command {
	cmd := a.reporting(&cobra.Command{
		Use:   "base-declaration",
		Short: "Show, adopt or drop the default plug and slot rules",
		Long: `The base-declaration has the rules that apply where a snap's own declaration is
silent. snapd has one built in. assertd ships none, so "allowed" answers
"no rule" until an admin adopts snapd's. If a signed one is added, that wins.

This prints the one in force, and says on standard error which it is. It exits
with status 1 if there is none.`,
		Example: `  snap debug base-declaration | sudo assertd base-declaration set -
  assertd base-declaration`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			base, err := wire.Get[wire.BaseDeclaration](cmd.Context(), a.client(), baseRoute, nil)
			if err == nil {
				a.report(base, func() {
					a.write([]byte(base.Text))
					a.notef("%s", describeBase(base))
				})
			}
			return err
		},
	})
	cmd.AddCommand(a.baseSetCommand(), a.baseClearCommand())
	return cmd
}

func (a *app) baseSetCommand() *cobra.Command {
	return a.reporting(&cobra.Command{
		Use:   "set FILE",
		Short: "Adopt snapd's base-declaration",
		Long: `Adopts what "snap debug base-declaration" prints, in place of any adopted before.
The text is not signed, so it counts on your word and on this device only: ack
and auto-import refuse it, and export leaves it out. Admins only.`,
		Example: `  snap debug base-declaration | sudo assertd base-declaration set -
  sudo assertd base-declaration set base-declaration.txt`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			data, name, err := a.readBaseFile(args[0])
			if err != nil {
				return err
			}
			text, _ := mend.Text(data)
			// Checked here too, so that the error names the file.
			if _, err := policy.AdoptBase(string(text)); err != nil {
				return aboutFile(name, err)
			}
			base, err := wire.Post[wire.BaseDeclaration](cmd.Context(), a.client(), baseRoute, wire.BaseRequest{Text: string(text)})
			if err == nil {
				a.report(base, func() { a.printf("adopted; %s", describeBase(base)) })
			}
			return err
		},
	})
}

func (a *app) readBaseFile(path string) ([]byte, string, error) {
	r, name, err := a.open(path)
	if err != nil {
		return nil, name, err
	}
	defer r.Close()
	data, err := io.ReadAll(io.LimitReader(r, limits.BaseDeclarationFile+1))
	switch {
	case err != nil:
		return nil, name, bundle.Unreadable(name, err)
	case len(data) > limits.BaseDeclarationFile:
		return nil, name, aboutFile(name, fault.Refuse(fault.TooLarge, "it is over %d KiB, which no base-declaration is", limits.BaseDeclarationFile>>10).
			Next("give what snap debug base-declaration prints"))
	}
	return data, name, nil
}

func (a *app) baseClearCommand() *cobra.Command {
	return a.reporting(&cobra.Command{
		Use:     "clear",
		Short:   "Drop the adopted base-declaration",
		Long:    `Drops the adopted base-declaration, if there is one. A signed one stays; "forget"` + "\ndeletes that. Admins only.",
		Example: `  sudo assertd base-declaration clear`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			base, err := wire.Call[wire.BaseDeclaration](cmd.Context(), a.client(), http.MethodDelete, baseRoute, nil, nil)
			if err == nil {
				a.report(base, func() { a.printf("cleared; %s", describeBase(base)) })
			}
			return err
		},
	})
}

func describeBase(b wire.BaseDeclaration) string {
	rules := fault.Count(b.PlugRules, "plug rule") + " and " + fault.Count(b.SlotRules, "slot rule")
	switch b.Source {
	case policy.NoBase:
		return "no base-declaration is in force"
	case policy.AdoptedBase:
		return "the base-declaration in force was adopted on " + trust.Date(b.Adopted) + ", and has " + rules
	}
	signed := "the base-declaration in force is signed (" + string(b.Standing.Status) + "), and has " + rules
	if !b.Adopted.IsZero() {
		signed += "; it wins over the adopted one"
	}
	return signed
}
