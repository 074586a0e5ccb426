package cli

import (
	"errors"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/daemon/server"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/trust"
)

// stateOptions say which database to open, and what it trusts.
type stateOptions struct {
	dir     string
	trusted []string
}

func (o *stateOptions) addFlags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&o.dir, "state", "/var/lib/assertd", "keep the database in `DIR`")
	trustFlag(cmd, &o.trusted)
}

func (a *app) dbConfig(o stateOptions) (database.Config, error) {
	roots, err := a.readRoots(o.trusted)
	return database.Config{Roots: roots, Now: time.Now, Floor: trust.ReleaseFloor()}, err
}

func (a *app) serveCommand() *cobra.Command {
	var (
		state  stateOptions
		daemon server.Server
		store  serveStore
	)
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run the daemon",
		Long: `Serves the REST API on the sockets that systemd passes, or else on --socket. It
creates the state directory and replaces a stale socket. Anyone may connect and
read; only admins (root and the daemon's own user) may write, or see system-user
assertions. It logs each change to standard error.`,
		Example: `  assertd serve --state ~/assertd --socket ~/assertd.socket
  assertd serve --trust canonical --trust /etc/assertd/acme.root --idle-exit 1m`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if daemon.MaxRequest <= 0 || daemon.IdleExit < 0 {
				return fault.Usage("--max-request must be above 0, and --idle-exit not below")
			}
			if !cmd.Flags().Changed("installed") {
				daemon.Installed = os.Getenv("ASSERTD_INSTALLED")
			}
			if daemon.Installed == "-" {
				return fault.Usage("--installed needs a file, because the daemon reads it again for each request")
			}
			ctx, stop := signal.NotifyContext(cmd.Context(), syscall.SIGTERM, syscall.SIGINT)
			defer stop()
			signal.Ignore(syscall.SIGPIPE) // losing the log is no reason to stop serving
			config, err := a.dbConfig(state)
			if err != nil {
				return err
			}
			if daemon.Remote, err = a.storeLookup(store); err != nil {
				return err
			}
			if daemon.DB, err = database.Open(state.dir, config); err != nil {
				return err
			}
			daemon.Log, daemon.UID = server.NewLog(a.stderr), uint32(os.Geteuid())
			if daemon.ManageUsers && daemon.UID != 0 {
				daemon.ManageUsers = false
				daemon.Log.Warn("--manage-users has no effect, because the daemon is not root")
			}
			sockets, err := server.Listen(a.socketPath())
			if err == nil {
				err = daemon.Serve(ctx, sockets)
			}
			return errors.Join(err, daemon.DB.Close())
		},
	}
	state.addFlags(cmd)
	cmd.Flags().DurationVar(&daemon.IdleExit, "idle-exit", 0, "exit after this `DURATION` without a connection, such as 30s (default: never)")
	cmd.Flags().StringVar(&daemon.Installed, "installed", "", "take the installed snaps from `FILE`, in a form that validate reads (default $ASSERTD_INSTALLED, else none is installed)")
	cmd.Flags().Int64Var(&daemon.MaxRequest, "max-request", limits.Request, "refuse uploads over this many `BYTES`")
	store.addFlags(cmd)
	cmd.Flags().BoolVar(&daemon.ManageUsers, "manage-users", false, "let root make and remove accounts through the API, as snap create-user does; the daemon must be root")
	return cmd
}
