package cli

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/wire"
)

const allowedHelp = `

SNAP is a name, an id, or the path of a snap.yaml, a .snap file or a snap's
directory (/snap/NAME/current). Without a snap.yaml, the snap is taken as an app
whose plugs and slots have no attributes, and are named after their interfaces.
Where a no hangs on that, the reason is needs-snap-yaml.

The first rule found decides: that of a snap's declaration, and then that of the
base-declaration, if there is one. Where no rule applies the answer is "no rule".
That exits with status 0, as nothing forbids it, but it is not a grant.
--require-grant makes it a no. To get snapd's answers, adopt its base-declaration
with "assertd base-declaration set".`

const (
	installExamples = `  assertd allowed install lxd:lxd-support
  assertd allowed install lxd --slot lxd
  assertd allowed install ./snap.yaml`
	connectExamples = `  assertd allowed connect firefox:camera
  assertd allowed connect my-tool:lxd lxd:lxd
  assertd allowed connect ./client.yaml:bus ./firefox.yaml:dbus-daemon`
	autoConnectExamples = `  assertd allowed auto-connect firefox:camera
  assertd allowed auto-connect my-tool lxd --interface lxd
  assertd allowed auto-connect /snap/firefox/current:host-hunspell`
)

func (a *app) allowedCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "allowed install|connect|auto-connect",
		Short:   "Ask what the plug and slot rules allow",
		Long:    "Says whether a snap may be installed, or a plug connected, and which rule decided." + allowedHelp,
		Example: installExamples + "\n" + connectExamples + "\n" + autoConnectExamples,
		// Whatever the flags, what is wrong here is the question.
		FParseErrWhitelist: cobra.FParseErrWhitelist{UnknownFlags: true},
		RunE: func(*cobra.Command, []string) error {
			return fault.Usage("say what is to be allowed: install, connect or auto-connect").Next("see assertd allowed --help")
		},
	}
	cmd.AddCommand(a.allowedInstallCommand(),
		a.allowedConnectCommand("connect", "Ask whether a plug may be connected to a slot by hand", connectExamples),
		a.allowedConnectCommand("auto-connect", "Ask whether a plug may be connected to a slot automatically", autoConnectExamples))
	return a.reporting(cmd)
}

// allowedOptions are what the three questions share.
type allowedOptions struct {
	*app
	unasserted   []string
	requireGrant bool
}

func (o *allowedOptions) addFlags(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().StringArrayVar(&o.unasserted, "unasserted", nil, "take the snap of this `NAME` as a local build, with no declaration; repeatable")
	cmd.Flags().BoolVar(&o.requireGrant, "require-grant", false, "exit with status 1 unless a rule grants it")
	return o.reporting(cmd)
}

// readEnd reads SNAP[:NAME].
func (o *allowedOptions) readEnd(ctx context.Context, arg, file string) (end policy.ConnectionEnd, err error) {
	if i := strings.LastIndex(arg, ":"); i >= 0 && !isSnapPath(arg[i+1:]) {
		arg, end.Name = arg[:i], arg[i+1:]
	}
	end.Party, err = o.readSnapArg(ctx, arg, file)
	end.Unasserted = slices.Contains(o.unasserted, end.Snap)
	return end, err
}

func (o *allowedOptions) ask(ctx context.Context, path string, question any, snaps ...string) error {
	for _, name := range o.unasserted {
		if !slices.Contains(snaps, name) {
			return fault.Usage("--unasserted names %s, which is not a snap in the question", fault.Quote(name)).Next("give the snap's name")
		}
	}
	answer, err := wire.Post[*policy.AllowedAnswer](ctx, o.client(), path, question)
	if err != nil {
		return err
	}
	return o.reportAnswer(answer, answer.Answer, rulingRows(answer.Rulings))
}

func (a *app) allowedInstallCommand() *cobra.Command {
	var (
		o            = &allowedOptions{app: a}
		file         string
		plugs, slots []string
	)
	cmd := &cobra.Command{
		Use:   "install SNAP[:PLUG]",
		Short: "Ask whether a snap may be installed with its plugs and slots",
		Long: `Checks the plugs and slots that are named. With none named, it checks all those
of the snap.yaml or, without one, the interfaces that the declaration names.` + allowedHelp,
		Example: installExamples + "\n  assertd allowed install my-tool --plug config=system-files --plug camera",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			snap, err := o.readEnd(cmd.Context(), args[0], file)
			if err != nil {
				return err
			}
			if snap.Name != "" {
				plugs = append(plugs, snap.Name)
			}
			q := policy.InstallQuestion{Party: snap.Party, Plugs: interfacesByName(plugs), Slots: interfacesByName(slots), RequireGrant: o.requireGrant}
			return o.ask(cmd.Context(), "/v2/assertd/allowed/install", q, snap.Snap)
		},
	}
	cmd.Flags().StringVar(&file, "snap-yaml", "", "the snap's snap.yaml, .snap `FILE` or directory")
	cmd.Flags().StringSliceVar(&plugs, "plug", nil, "check the plug `NAME[=INTERFACE]`; repeatable")
	cmd.Flags().StringSliceVar(&slots, "slot", nil, "check the slot `NAME[=INTERFACE]`; repeatable")
	return o.addFlags(cmd)
}

func interfacesByName(args []string) map[string]string {
	all := map[string]string{}
	for _, arg := range args {
		name, iface, _ := strings.Cut(arg, "=")
		all[name] = cmp.Or(iface, all[name])
	}
	return all
}

func (a *app) allowedConnectCommand(name, short, examples string) *cobra.Command {
	var (
		o                  = &allowedOptions{app: a}
		q                  = policy.ConnectQuestion{Auto: name == "auto-connect"}
		plugFile, slotFile string
	)
	cmd := &cobra.Command{
		Use:   name + " SNAP[:PLUG] [SNAP[:SLOT]]",
		Short: short,
		Long: `The plug comes first and then the slot, as for "snap connect". With no second
snap, the slot is the system's.` + allowedHelp,
		Example: examples,
		Args:    cobra.RangeArgs(1, 2),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if q.Plug, err = o.readEnd(cmd.Context(), args[0], plugFile); err != nil {
				return err
			}
			if q.Slot, err = o.readEnd(cmd.Context(), append(args, "")[1], slotFile); err != nil {
				return err
			}
			q.RequireGrant = o.requireGrant
			return o.ask(cmd.Context(), "/v2/assertd/allowed/connect", q, q.Plug.Snap, q.Slot.Snap)
		},
	}
	cmd.Flags().StringVar(&q.Interface, "interface", "", "the `INTERFACE`, if neither a snap.yaml nor the plug's name tells")
	cmd.Flags().StringVar(&plugFile, "plug-yaml", "", "the snap.yaml, .snap `FILE` or directory of the plug's snap")
	cmd.Flags().StringVar(&slotFile, "slot-yaml", "", "the snap.yaml, .snap `FILE` or directory of the slot's snap")
	return o.addFlags(cmd)
}

func rulingRows(rulings []policy.Ruling) (rows [][]string) {
	for _, r := range rulings {
		subject := r.Plug + " to " + r.Slot
		if r.Slot == "" {
			subject = "plug " + r.Plug
		} else if r.Plug == "" {
			subject = "slot " + r.Slot
		}
		if r.Rule == nil {
			rows = append(rows, []string{string(r.Reason), subject, "-"})
			continue
		}
		rule := fmt.Sprintf("%s: %ss.%s.%s", cmp.Or(r.Rule.SnapName, r.Rule.Declaration), r.Rule.Side, r.Interface, r.Rule.Subrule)
		if r.Rule.AnySlotsPerPlug {
			rule += ", to any number of slots"
		}
		rows = append(rows, []string{string(r.Reason), subject, rule})
		for _, miss := range r.Rule.Mismatches {
			rows = append(rows, []string{"", "", miss.String()})
		}
	}
	return rows
}
