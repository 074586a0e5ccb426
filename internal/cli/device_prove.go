package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/device/identity"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/trust"
)

func (a *app) deviceProveCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "prove NONCE",
		Short: "Prove to someone else which device this is",
		Long: `Prints a device-session-request for NONCE, signed with the device's key, and then
the serial, the model and their chain. Whoever chose NONCE checks it with
"check --proof". A proof holds no secret.

` + deviceKeyHelp,
		Example:           `  sudo assertd device prove 6f1c0a7e93d2b845 > proof.assert`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, args []string) error {
			proof, err := a.thisDevice("").Prove(cmd.Context(), args[0])
			if err == nil {
				a.write(proof)
			}
			return err
		},
	}
}

// checkProof is check --proof.
func (a *app) checkProof(ctx context.Context, roots *trust.Roots, clock trust.Clock, nonce string, b *bundle.Bundle) error {
	device, err := identity.CheckProof(ctx, roots, clock, nonce, b)
	if err != nil {
		return err
	}
	a.report(struct {
		OK bool `json:"ok"`
		*identity.Proven
	}{true, device}, func() { a.printf("proven: %v holds the key %s", device.Identity, device.KeyID) })
	return nil
}
