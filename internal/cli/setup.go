package cli

import (
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/brand/recipe"
	"github.com/assertd/assertd/internal/device/roots"
	"github.com/assertd/assertd/internal/device/setup"
)

func (a *app) setupCommand() *cobra.Command {
	var (
		plan    setup.Plan
		trusted []string
	)
	cmd := &cobra.Command{
		Use:   "setup MODEL-FILE...",
		Short: "Make this machine a device of a model",
		Long: `Verifies the model and its chain against the daemon's roots and any --trust, adds
them, and makes the model the device's identity. A failure changes nothing, and
it can be run twice. Admins only.

--trust shows the root's key id, copies the file to /etc/assertd/roots.d and has
systemd restart the daemon. Canonical's root stays trusted. Compare the id with
the one that "new brand" printed: whoever has that key can become root here.`,
		Example: `  sudo assertd setup kiosk.model --trust acme.root --stick-users`,
		Args:    cobra.MinimumNArgs(1),
		PreRunE: refuseEmpty(),
		RunE: func(cmd *cobra.Command, files []string) error {
			if err := a.readPlan(&plan, files, trusted); err != nil {
				return err
			}
			// An interruption is a failure like any other, after which the changes are taken back.
			ctx, stop := signal.NotifyContext(cmd.Context(), syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP)
			defer stop()
			result, err := setup.Run(ctx, plan)
			if err == nil {
				a.report(result, func() { a.printSetup(result) })
			}
			return err
		},
	}
	flags := cmd.Flags()
	flags.StringArrayVar(&trusted, "trust", nil, "trust the root in `FILE` from now on; repeatable")
	flags.BoolVar(&plan.StickUsers, "stick-users", false, "let a stick create the brand's users, with sudo")
	flags.BoolVar(&plan.Force, "force", false, "replace the identity of a device of another model")
	return a.reporting(cmd)
}

func (a *app) readPlan(plan *setup.Plan, files, trusted []string) (err error) {
	plan.Daemon, plan.Reader = a.client(), a.rootReader()
	if plan.Bundle, err = a.readBundle(files); err != nil {
		return err
	}
	if plan.Model, err = recipe.ModelIn(files[0], plan.Bundle.Docs); err != nil {
		return err
	}
	for _, file := range trusted {
		if file == roots.BuiltIn {
			continue
		}
		b, err := a.readBundle([]string{file})
		if err != nil {
			return err
		}
		root, err := setup.NewRoot(file, b.Docs)
		if err != nil {
			return err
		}
		plan.Roots = append(plan.Roots, root)
	}
	return nil
}

func (a *app) printSetup(result *setup.Result) {
	for _, root := range result.Roots {
		for _, key := range root.Keys {
			a.printf("the root %s is trusted, with the key id", key.Account)
			a.printf("  %s", key.ID)
		}
		if root.Copy != "" {
			a.printf("copied it to %s", root.Copy)
		}
	}
	a.printf("this device is %v", result.Identity)
	if result.StickUsers {
		a.printf("a stick can create the brand's users, with sudo")
	} else {
		a.printf("a stick that is plugged in creates no users; --stick-users allows that")
	}
}
