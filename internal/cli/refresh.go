package cli

import (
	"context"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/snapstore/fetch"
)

func (a *app) refreshCommand() *cobra.Command {
	var store storeOptions
	cmd := &cobra.Command{
		Use:   "refresh",
		Short: "Update the stored assertions from the store",
		Long: `Asks the store for a newer revision of each stored assertion, and for the latest
sequence of each validation set. For one whose signer is revoked, it takes a sound
one of any revision. Keys go first, so that revocations arrive. It never asks about
system-users, serials or other assertions that name a person or a device.

It asks in bulk, or one at a time if the store cannot answer that. When the store
asks for a pause, it waits or stops; the next refresh goes on where this one ended.

One that the store lacks is left as it is. One that fails does not stop the rest:
the exit status is then 3 if the store failed, and otherwise 1. Admins only.

` + storeHelp,
		Example: `  sudo assertd refresh
  sudo assertd refresh --store-url http://10.0.0.1:8741
  sudo systemctl enable --now assertd-refresh.timer`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return a.refresh(cmd.Context(), store) },
	}
	store.addFlags(cmd)
	return a.reporting(cmd)
}

func (a *app) refresh(ctx context.Context, o storeOptions) error {
	store, err := a.openToAdd(ctx, o)
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(ctx, syscall.SIGTERM, syscall.SIGINT) // to record the place first
	defer stop()
	result, err := store.Refresh(ctx, a.client())
	for _, warning := range result.Warnings {
		a.warnf("%s", warning)
	}
	if err != nil {
		result.Failures = append(result.Failures, fault.From(err))
	}
	a.report(result, func() { a.printRefreshed(result) })
	return a.endWith(result.Failures)
}

// endWith prints failures that did not stop the work, and returns the exit status of the worst.
func (a *app) endWith(failures []*fault.Error) error {
	status := exitYes
	for _, failure := range failures {
		a.printError(failure)
		if status = max(status, exitNo); failure.Class == fault.Failed {
			status = exitFailed
		}
	}
	if status != exitYes {
		return exitError(status)
	}
	return nil
}

func (a *app) printRefreshed(r *fetch.Refreshed) {
	a.printReport(&r.Report)
	if len(r.NotFound)+len(r.Failures) > 0 {
		a.printf("%d not found in the store, %d failed", len(r.NotFound), len(r.Failures))
	}
}
