package cli

import (
	"cmp"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/device/autoimport"
	"github.com/assertd/assertd/internal/device/logins"
	"github.com/assertd/assertd/internal/device/media"
	"github.com/assertd/assertd/internal/fault"
)

func (a *app) autoImportCommand() *cobra.Command {
	var (
		devices, dirs    []string
		spool            string
		noUsers, spooled bool
	)
	cmd := &cobra.Command{
		Use:   "auto-import",
		Short: "Import auto-import.assert from removable media",
		Long: `Looks for auto-import.assert at the top of each medium, and adds each file as one
batch. Without --mount or --dir it searches all partitions of all removable, USB
and SD disks, and the disks that are mounted. It mounts vfat, exfat, ext4 and
iso9660 read-only, where no other process sees them. While the daemon cannot be
reached, files go to the spool, which every run tries first.

A file's valid revocations are stored first, even if the rest is refused. As root
it then does what "users sync" does: it locks the accounts whose grant has gone.

If a file was accepted and the device is not managed, every eligible system-user
then gets an account WITH SUDO, unless --no-users is given or
` + logins.AutomaticVariable + ` is other than "yes" in the environment or, failing
that, in ` + logins.ConfigFile + `. The package sets it to "no". The same setting
lets a newer revision change an account that exists.

Exit status: 0 if all that was found was imported; 1 if something was refused or
skipped; 3 if the daemon could not be reached, or an account could not be made.`,
		Example: `  sudo assertd auto-import
  sudo assertd auto-import --mount /dev/sdb
  sudo assertd auto-import --no-users --dir /media/stick`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if slices.Contains(devices, "") || slices.Contains(dirs, "") {
				return fault.Usage("--mount and --dir cannot be empty").Next("leave both out to search all media")
			}
			ignoreHangup()
			run := &autoimport.Run{
				Daemon: a.client(), Logins: a.accounts(), Spool: cmp.Or(media.Spool(spool), media.DefaultSpool()),
				NoUsers: whyNoUsers(noUsers), Brief: !a.json, Progress: importPrinter{a},
			}
			run.RetrySpool(cmd.Context())
			if !spooled {
				run.Search(cmd.Context(), chosenMedia(devices, dirs))
			}
			result := run.Finish(cmd.Context())
			a.report(result, func() {})
			switch {
			case result.Failed:
				return exitError(exitFailed)
			case result.Refused:
				return errNo
			}
			return nil
		},
	}
	flags := cmd.Flags()
	flags.StringArrayVar(&devices, "mount", nil, "search the block `DEVICE` and its partitions; repeatable")
	flags.StringArrayVar(&dirs, "dir", nil, "search the directory `DIR`; repeatable")
	flags.BoolVar(&noUsers, "no-users", false, "create no accounts")
	flags.StringVar(&spool, "spool", "", "keep waiting files in `DIR` (default $ASSERTD_SPOOL_DIR, else for root /run/assertd/auto-import)")
	flags.BoolVar(&spooled, "spooled", false, "only try the spool again")
	cmd.MarkFlagsMutuallyExclusive("spooled", "mount")
	cmd.MarkFlagsMutuallyExclusive("spooled", "dir")
	return a.reporting(cmd)
}

func whyNoUsers(flag bool) string {
	switch {
	case flag:
		return "--no-users was given"
	case !logins.AutomaticAllowed():
		return "creation by auto-import is off (to turn it on, set " + logins.AutomaticVariable + "=yes in " + logins.ConfigFile + ")"
	}
	return ""
}

func chosenMedia(devices, dirs []string) []media.Medium {
	if len(devices)+len(dirs) == 0 {
		return media.Present()
	}
	var chosen []media.Medium
	for _, device := range devices {
		chosen = append(chosen, media.WithPartitions(device)...)
	}
	for _, dir := range dirs {
		if full, err := filepath.Abs(dir); err == nil { // status is read from elsewhere
			dir = full
		}
		chosen = append(chosen, media.Medium{Path: dir})
	}
	return chosen
}

// importPrinter tells of a run as it goes, since the next medium may take its time.
type importPrinter struct{ *app }

func (p importPrinter) Note(text string) { p.notef("%s", text) }

func (p importPrinter) Problem(e *fault.Error) { p.printError(e) }

func (p importPrinter) Attempt(attempt *autoimport.Attempt) {
	if p.json {
		return
	}
	p.printf("%-9s  %s", attempt.Outcome, attempt.Source)
	if report := cmp.Or(attempt.Report, attempt.Revoked); report != nil {
		p.printReport(report)
	}
}

func (p importPrinter) Synced(s *logins.Sync) {
	if !p.json {
		p.printChanges(s.Changes)
	}
}

func (p importPrinter) Created(c *logins.Creation) {
	if !p.json {
		p.printCreation(c)
	}
}
