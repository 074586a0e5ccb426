package cli

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/durable"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/wire"
)

func (a *app) backupCommand() *cobra.Command {
	return a.reporting(&cobra.Command{
		Use:   "backup FILE",
		Short: "Copy the database while the daemon runs",
		Long: `Writes a consistent copy of the database to FILE ("-" is standard output), for its
owner alone to read: it holds password hashes. An existing FILE is replaced only
once the new copy is whole, and a damaged database is not copied. Admins only.

To restore it, stop the daemon and put it in the state directory as assertions.db.`,
		Example: `  sudo assertd backup /root/assertd.backup

  sudo systemctl stop assertd.socket assertd.service
  sudo install -o assertd -g assertd -m 600 /root/assertd.backup \
      /var/lib/assertd/assertions.db
  sudo systemctl start assertd.socket`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return a.backup(cmd.Context(), args[0]) },
	})
}

func (a *app) backup(ctx context.Context, path string) error {
	status, err := wire.Get[*wire.Status](ctx, a.client(), "/v2/assertd/status", nil)
	if err != nil {
		return err
	}
	if sameFile(path, status.Database.Path) {
		return fault.Usage("%s is the database itself", path).Next("name a file outside the state directory")
	}
	fill := func(w io.Writer) error {
		_, err := a.client().Copy(ctx, w, "/v2/assertd/backup", nil)
		return err
	}
	if path == "-" {
		return outputError(fill(a.stdout))
	}
	if err := durable.Write(path, 0o600, fill); err != nil {
		return outputError(err)
	}
	a.report(struct {
		File string `json:"file"`
	}{path}, func() { a.printf("wrote %s", path) })
	return nil
}
