package cli

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/device/migrate"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/wire"
)

func (a *app) migrateCommand() *cobra.Command {
	var deviceKey bool
	cmd := &cobra.Command{
		Use:   "migrate DIR",
		Short: "Take over the assertions in snapd's state folder, or in a seed",
		Long: `Reads DIR, and never writes there. DIR may also be any folder inside those that
has assertions. Everything is verified: what passes is stored, and the rest is
listed with the reason. What a key signed before it expired comes along; what a
revoked key signed does not. From snapd's state.json come the validation sets that
it tracks and, if the device has none yet, its identity.

The exit status is 1 only if nothing at all could be taken, or if --device-key
could not take the key. Running it again does no harm. Admins only.`,
		Example: `  sudo assertd migrate --device-key /var/lib/snapd
  sudo assertd migrate --json /var/lib/snapd/seed`,
		Args: cobra.ExactArgs(1),
		ValidArgsFunction: func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
			return nil, cobra.ShellCompDirectiveFilterDirs
		},
		RunE: func(cmd *cobra.Command, args []string) error { return a.migrate(cmd.Context(), args[0], deviceKey) },
	}
	cmd.Flags().BoolVar(&deviceKey, "device-key", false, "also copy snapd's device key, so that \"device prove\" works")
	return a.reporting(cmd)
}

func (a *app) migrate(ctx context.Context, dir string, deviceKey bool) error {
	folder, err := migrate.Read(dir)
	if err != nil {
		return err
	}
	result, err := folder.Send(func(part wire.MigrateRequest) (*wire.MigrateResult, error) {
		return wire.Post[*wire.MigrateResult](ctx, a.client(), "/v2/assertd/migrate", part)
	})
	if err == nil {
		err = folder.SendTracking(result, func(sets []policy.Tracked) (*wire.MigratedTracking, error) {
			return a.client().MigrateTracking(ctx, sets)
		})
	}
	if err != nil {
		return err
	}
	if deviceKey {
		result.DeviceKey = folder.TakeKey(ctx, a.thisDevice(""))
	} else if folder.HasKey() {
		a.notef("snapd's device key stays where it is; --device-key takes it along")
	}
	a.noteMigration(folder)
	a.report(result, func() { a.printMigration(result) })
	if key := result.DeviceKey; key != nil && key.Problem != nil {
		a.printError(key.Problem)
		if key.Problem.Class == fault.Failed {
			return exitError(exitFailed)
		}
	}
	if !result.OK() {
		return errNo
	}
	return nil
}

func (a *app) noteMigration(folder *migrate.Folder) {
	for _, note := range folder.Repairs {
		a.notef("%v", note)
	}
	if names := folder.NotRead; len(names) > 0 {
		a.notef("not read: %s", strings.Join(names, ", "))
	}
	if folder.Managed {
		a.warnf("snapd's user records are not migrated, so to assertd this device is unmanaged; " +
			"keep ASSERTD_AUTO_IMPORT_USERS=no unless a stick should be able to add a user")
	}
}

func (a *app) printMigration(r *migrate.Result) {
	printProblems(a.printf, "left", wire.ProblemList{Count: len(r.Left), Listed: r.Left})
	for _, rev := range r.Revocations {
		a.printf("revoked: %s: this affects %s", rev.Assertion, fault.Count(rev.Affected, "stored assertion"))
	}
	if id := r.Identity; id != nil && id.Set {
		a.printf("identity: set to %v", id.Current)
	}
	if id := r.Identity; id != nil && id.Reason != nil {
		printProblems(a.printf, "identity not taken as recorded", wire.ProblemList{Count: 1, Listed: []*fault.Error{id.Reason}})
	}
	for _, row := range r.Tracked {
		a.printf("tracked: %v (%s)", row, row.Mode)
	}
	if key := r.DeviceKey; key != nil && key.Problem == nil {
		a.printf("device key: %s %s", key.Outcome, key.ID)
	}
	a.printf("%d added, %d updated, %d unchanged, %d older, %d left", r.Added, r.Updated, r.Unchanged, r.Older, len(r.Left))
}
