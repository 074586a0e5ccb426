package cli

import (
	"cmp"
	"net"
	"os/signal"
	"strconv"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/daemon/server"
	"github.com/assertd/assertd/internal/device/config"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/snapstore/fetch"
	"github.com/assertd/assertd/internal/snapstore/mirror"
)

func (a *app) mirrorCommand() *cobra.Command {
	var address, publicURL string
	cmd := &cobra.Command{
		Use:   "mirror",
		Short: "Serve the stored assertions as a store does",
		Long: `Answers the store's read-only assertion API from the daemon's database, so that
one machine can feed others that have no route to a store. It speaks plain HTTP and
asks for no password: clients verify what they get. It serves no snap files.
Its clients are assertd, snap and snapd, registered or not.

It never serves system-users, serials or other assertions that name a person or a
device, whoever runs it. It needs no privilege.`,
		Example: `  assertd mirror --listen 0.0.0.0:8741
  sudo assertd refresh --store-url http://10.0.0.1:8741  # on each other device`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if !cmd.Flags().Changed("listen") {
				address = cmp.Or(config.Get("ASSERTD_MIRROR_ADDRESS"), address)
			}
			if publicURL = cmp.Or(publicURL, config.Get("ASSERTD_MIRROR_URL")); publicURL != "" {
				if err := fetch.CheckPublicURL(fetch.Address{URL: publicURL, Source: "--public-url or ASSERTD_MIRROR_URL"}); err != nil {
					return err
				}
			}
			host, port, err := net.SplitHostPort(address)
			if err == nil {
				_, err = strconv.ParseUint(port, 10, 16)
			}
			if err != nil {
				return fault.Usage("%s is not HOST:PORT", fault.Quote(address)).Next("write --listen 127.0.0.1:8741, or 0.0.0.0:8741 for every network")
			}
			ctx, stop := signal.NotifyContext(cmd.Context(), syscall.SIGTERM, syscall.SIGINT)
			defer stop()
			signal.Ignore(syscall.SIGPIPE) // losing the log is no reason to stop serving
			m := mirror.New(a.client(), server.NewLog(a.stderr).Logger)
			m.PublicURL = publicURL
			return m.Serve(ctx, net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port))
		},
	}
	cmd.Flags().StringVar(&address, "listen", "127.0.0.1:8741", "serve on this `ADDRESS`, as HOST:PORT; without a host, on loopback. $ASSERTD_MIRROR_ADDRESS changes the default")
	cmd.Flags().StringVar(&publicURL, "public-url", "", "the `URL` at which clients reach it, if that is a reverse proxy's (default $ASSERTD_MIRROR_URL)")
	return cmd
}
