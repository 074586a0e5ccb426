package cli

import (
	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/api"
	"github.com/assertd/assertd/internal/client"
	"github.com/assertd/assertd/internal/db"
	"github.com/assertd/assertd/internal/trust"
)

const devicePath = "/v2/assertd/device"

func (a *app) deviceCommand() *cobra.Command {
	cmd := a.reporting(&cobra.Command{
		Use:   "device",
		Short: "Show the device's identity, or set it",
		Long: `Shows which of the stored models and serials are this device's, and whether it is
managed, that is, has a user that assertd made. It exits with status 1 if there is
no identity, or if one of its assertions has been revoked or forgotten.`,
		Example: `  assertd device`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return a.showDevice(client.Get[*db.Device](cmd.Context(), a.client(), devicePath, nil))
		},
	})
	cmd.AddCommand(a.deviceSetCommand())
	return cmd
}

func (a *app) deviceSetCommand() *cobra.Command {
	var request api.DeviceRequest
	cmd := &cobra.Command{
		Use:   "set BRAND/MODEL[/SERIAL]",
		Short: "Say which stored model and serial are this device's",
		Long: `BRAND is the model's brand-id. The model and the serial must be stored and not
revoked, and the serial must belong to the model. The identity decides who may get
an account, so no import ever changes it, and replacing it needs --force. Adding a
serial to an identity that has none does not. Admins only.`,
		Example: `  sudo assertd device set acme/gateway
  sudo assertd device set --force acme/gateway/A1234`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if request.Identity, err = db.ParseIdentity(args[0]); err != nil {
				return err
			}
			return a.showDevice(client.Post[*db.Device](cmd.Context(), a.client(), devicePath, request))
		},
	}
	cmd.Flags().BoolVar(&request.Force, "force", false, "replace an identity that is already set")
	return a.reporting(cmd)
}

func (a *app) showDevice(d *db.Device, err error) error {
	if err != nil {
		return err
	}
	a.report(d, func() {
		serial := "-"
		if d.Serial != "" {
			serial = d.Serial + standingRemark(d.SerialStanding)
		}
		a.printTable([][]string{{"brand", d.Brand}, {"model", d.Model + standingRemark(d.ModelStanding)}, {"serial", serial}, {"managed", yesOrNo(d.Managed)}})
	})
	if !d.Stands() {
		return errNo
	}
	return nil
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
