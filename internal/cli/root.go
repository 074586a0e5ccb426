// Package cli is the command line: a file for each command, and commands lists them all. Start with
// Main.
package cli

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/device/config"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/version"
	"github.com/assertd/assertd/internal/wire"
)

// The exit statuses.
const (
	exitYes    = 0
	exitNo     = 1
	exitUsage  = 2
	exitFailed = 3
)

// exitError ends a command that has already said all there is to say.
type exitError int

func (exitError) Error() string { return "see above" }

// errNo is the answer "no".
const errNo = exitError(exitNo)

// app is what every command shares.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	// out and err are where those two go.
	out, err screen
	socket   string
	json     bool
	// outputErr is the first failure to write a result.
	outputErr error
}

type group struct {
	title    string
	commands []*cobra.Command
}

func (a *app) commands() []group {
	return []group{
		{"Add and query", []*cobra.Command{
			a.ackCommand(), a.listCommand(), a.showCommand(), a.knownCommand(), a.lintCommand(), a.checkCommand(),
		}},
		{"Decide", []*cobra.Command{
			a.verifyCommand(), a.gateCommand(), a.validateCommand(), a.allowedCommand(), a.aliasesCommand(), a.baseDeclarationCommand(),
		}},
		{"Device and users", []*cobra.Command{
			a.setupCommand(), a.deviceCommand(), a.autoImportCommand(), a.systemUsersCommand(), a.createUserCommand(), a.usersCommand(), a.removeUserCommand(),
		}},
		{"Sign", []*cobra.Command{
			a.newCommand(), a.signCommand(), a.keysCommand(), a.createKeyCommand(), a.exportKeyCommand(), a.deleteKeyCommand(), a.createRootCommand(),
		}},
		{"Fetch", []*cobra.Command{
			a.fetchCommand(), a.refreshCommand(), a.downloadCommand(), a.mirrorCommand(),
		}},
		{"Inspect and maintain", []*cobra.Command{
			a.explainCommand(), a.auditCommand(), a.exportCommand(), a.forgetCommand(), a.migrateCommand(), a.backupCommand(), a.recoverCommand(),
		}},
		{"Run", []*cobra.Command{
			a.serveCommand(), a.statusCommand(), a.clockCommand(), a.versionCommand(),
		}},
	}
}

// commandsFor spares the daemon the other commands: under socket activation, a client is waiting.
func (a *app) commandsFor(args []string) []group {
	if len(args) > 0 && args[0] == "serve" {
		return []group{{"Run", []*cobra.Command{a.serveCommand()}}}
	}
	return a.commands()
}

// Root returns the command tree, for generating the manual.
func Root() *cobra.Command {
	a := new(app)
	return a.root(a.commands())
}

func (a *app) root(groups []group) *cobra.Command {
	root := &cobra.Command{
		Use:   "assertd",
		Short: "The on-device database for snap assertions",
		Long: `assertd keeps snap assertions: the signed documents that say who published a
snap, what a device is and who may log in to it. It stores only what verifies up
to a trusted root.

Results go to standard output and all else to standard error. "-" as a file is
standard input. Exit status: 0 done or yes; 1 refused or no; 2 bad usage; 3 the
daemon or the disk failed.`,
		Example: `  sudo assertd ack firefox_6042.assert
  assertd show firefox
  assertd known snap-declaration snap-name=firefox
  assertd status`,
		Version:           version.Number,
		SilenceErrors:     true,
		SilenceUsage:      true,
		DisableAutoGenTag: true,
	}
	root.PersistentFlags().StringVar(&a.socket, "socket", "", "the daemon's socket `PATH` (default $ASSERTD_SOCKET, else "+wire.DefaultSocket+")")
	for _, g := range groups {
		root.AddGroup(&cobra.Group{ID: g.title, Title: g.title + ":"})
		for _, cmd := range g.commands {
			cmd.GroupID = g.title
			root.AddCommand(cmd)
		}
	}
	return root
}

// Main runs one command and returns its exit status.
func Main(args []string) int {
	config.Export()
	a := &app{stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr, out: screenOf(os.Stdout), err: screenOf(os.Stderr)}
	root := a.root(a.commandsFor(args))
	a.fitHelp(root)
	root.SetArgs(protectDashedID(args))
	// Whatever fails before a command starts is a matter of usage.
	started := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		started = err == nil
		return err
	}
	cmd, err := root.ExecuteContextC(context.Background())
	if err != nil && !started {
		err = usageError(cmd, err)
	}
	if err == nil && a.outputErr != nil {
		err = outputError(a.outputErr)
	}
	return a.finish(err)
}

func (a *app) finish(err error) int {
	if err == nil {
		return exitYes
	}
	if status, ok := errors.AsType[exitError](err); ok {
		return int(status)
	}
	e := fault.From(err)
	a.printError(e)
	if a.json {
		a.printJSON(e)
	}
	switch e.Class {
	case fault.Misused:
		return exitUsage
	case fault.Failed:
		return exitFailed
	}
	return exitNo
}

func (a *app) socketPath() string {
	return cmp.Or(a.socket, os.Getenv("ASSERTD_SOCKET"), wire.DefaultSocket)
}

func (a *app) client() *wire.Client { return wire.New(a.socketPath()) }
