package cli

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/device/identity"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

func (a *app) deviceCommand() *cobra.Command {
	cmd := a.reporting(&cobra.Command{
		Use:   "device",
		Short: "Show or set the device's identity; get a serial, and prove it",
		Long: `Shows which of the stored models and serials are this device's, whether it is
managed, that is, has a user that assertd made, and whether it holds the serial's
key. Only root can tell that last. It exits with status 1 if there is no identity,
or if one of its assertions has been revoked or forgotten.`,
		Example: `  assertd device`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			a.accounts().Recognise(cmd.Context())
			device, err := a.client().Device(cmd.Context())
			if err != nil {
				return err
			}
			return a.showDeviceAndKey(cmd.Context(), device)
		},
	})
	cmd.AddCommand(a.deviceSetCommand(), a.deviceRequestCommand(), a.deviceRegisterCommand(), a.deviceProveCommand())
	return cmd
}

func (a *app) deviceSetCommand() *cobra.Command {
	var force bool
	cmd := &cobra.Command{
		Use:   "set BRAND/MODEL[/SERIAL]",
		Short: "Say which stored model and serial are this device's",
		Long: `BRAND is the model's brand-id. The model and the serial must be stored and not
revoked, and the serial must belong to the model. The identity decides who may get
an account, so no import ever changes it, and replacing it needs --force. Adding a
serial to an identity that has none does not. Admins only.`,
		Example: `  sudo assertd device set acme/gateway
  sudo assertd device set --force acme/gateway/A1234`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: firstArgument(completeFrom(a.identities)),
		RunE: func(cmd *cobra.Command, args []string) error {
			id, err := wire.ParseIdentity(args[0])
			if err != nil {
				return err
			}
			device, err := a.client().SetDevice(cmd.Context(), id, force)
			if err != nil {
				return err
			}
			return a.reportDevice(device, device)
		},
	}
	cmd.Flags().BoolVar(&force, "force", false, "replace an identity that is already set")
	return a.reporting(cmd)
}

// identities lists the stored models and, once one has been typed, its serials.
func (a *app) identities(ctx context.Context, prefix string) (words []string, err error) {
	docs, err := a.client().Find(ctx, "model", nil)
	for _, model := range docs {
		id := wire.Identity{Brand: model.Text("brand-id"), Model: model.Text("model")}
		if words = append(words, id.String()); prefix != id.String() && !strings.HasPrefix(prefix, id.String()+"/") {
			continue
		}
		serials, err := a.client().Find(ctx, "serial", map[string]string{"brand-id": id.Brand, "model": id.Model})
		if err != nil {
			return nil, err
		}
		for _, serial := range serials {
			words = append(words, serial.Ref.Key)
		}
	}
	return words, err
}

// thisDevice takes the name of a key manager's key, or "".
func (a *app) thisDevice(managedKey string) *identity.Device {
	keys := identity.KeysFromEnvironment()
	keys.Managed = managedKey
	return &identity.Device{Daemon: a.client(), Keys: keys, Note: a.notef}
}

func (a *app) showDeviceAndKey(ctx context.Context, d *wire.Device) error {
	key, err := a.thisDevice("").KeyStatus(ctx, d.Identity)
	if err != nil {
		return err
	}
	return a.reportDevice(struct {
		*wire.Device
		identity.KeyStatus
	}{d, key}, d, []string{"key", describeHolding(d, key)})
}

func (a *app) reportDevice(result any, d *wire.Device, more ...[]string) error {
	a.report(result, func() {
		serial := "-"
		if d.Serial != "" {
			serial = d.Serial + standingRemark(d.SerialStanding)
		}
		rows := [][]string{{"brand", d.Brand}, {"model", d.Model + standingRemark(d.ModelStanding)}, {"serial", serial}, {"managed", yesOrNo(d.Managed)}}
		a.printTable(append(rows, more...))
	})
	if !d.Stands() {
		return errNo
	}
	return nil
}

func describeHolding(d *wire.Device, key identity.KeyStatus) string {
	var why string
	if key.Problem != nil {
		why = " (" + key.Problem.Message + ")"
	}
	switch {
	case key.Held == nil:
		return "unknown" + why
	case !*key.Held:
		return "not held" + why
	case d.Serial == "":
		return "held, and waiting for a serial"
	}
	return "held"
}

func standingRemark(s trust.Standing) string {
	if s.Reason == "" {
		return ""
	}
	return " (" + string(s.Status) + ": " + s.Reason + ")"
}

func yesOrNo(b bool) string {
	if b {
		return "yes"
	}
	return "no"
}
