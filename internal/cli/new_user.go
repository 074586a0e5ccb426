package cli

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/brand/recipe"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
)

// userOptions describe the user on a stick.
type userOptions struct {
	recipe.User
	keyFiles             []string
	period, passwordFile string
	askPassword          bool
}

func (u *userOptions) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&u.Email, "email", "", "the user's `ADDRESS`, by which devices tell users apart")
	flags.StringVar(&u.Name, "name", "", "the user's full `NAME`")
	flags.StringArrayVar(&u.keyFiles, "ssh-key", nil, "let the ssh public keys in `FILE` log in; repeatable")
	flags.BoolVar(&u.askPassword, "password", false, "ask on the terminal for a password")
	flags.StringVar(&u.passwordFile, "password-file", "", "take the password from the first line of `FILE`")
	flags.StringVar(&u.period, "for", fmt.Sprintf("%.0fd", limits.UserPeriod.Hours()/24), "let the user last for `TIME`, such as 12h, 90d or 1y")
	flags.BoolVar(&u.Permanent, "permanent", false, "keep the account when that time is up")
	requireFlags(cmd, "email")
}

func (u *userOptions) check() (err error) {
	if err = u.Check(); err != nil {
		return err
	}
	if !u.Withdraw && len(u.keyFiles) == 0 && !u.askPassword && u.passwordFile == "" {
		return fault.Usage("the user would have no way to log in").Next("give --ssh-key FILE or --password")
	}
	u.For, err = recipe.ParsePeriod(u.period)
	return err
}

// readCredentials comes after all that can fail without them, since it may ask.
func (a *app) readCredentials(u *userOptions) (err error) {
	if u.Withdraw {
		return nil
	}
	for _, path := range u.keyFiles {
		data, name, err := a.readFile(path)
		if err != nil {
			if strings.Contains(path, " AAAA") {
				fault.From(err).Hint = "give the name of the key's file, not the key itself"
			}
			return err
		}
		keys, err := recipe.SSHKeys(name, data)
		if err != nil {
			return err
		}
		u.SSHKeys = append(u.SSHKeys, keys...)
	}
	var password []byte
	switch {
	case u.passwordFile != "":
		password, err = a.readPassphrase(u.passwordFile)
	case u.askPassword:
		password, err = a.askTwice("Password for "+u.Username+": ", "password", "use --password-file")
	}
	if err == nil && password != nil {
		u.Password, err = recipe.HashPassword(password)
	}
	return err
}

func (a *app) newUserCommand() *cobra.Command {
	var (
		o                    recipeOptions
		u                    userOptions
		modelFile, brandFile string
	)
	cmd := &cobra.Command{
		Use:   "user USERNAME --model FILE --email ADDRESS",
		Short: "Make a stick that lets a user in, or locks one out",
		Long: `Writes auto-import.assert: a system-user, and the brand's chain. On a device of
that one model, the user gets an account WITH SUDO, which is removed after 30
days. A later stick for the same address outranks this one.

With --withdraw, the stick locks the user's account instead.`,
		Example: `  assertd new user tech --model kiosk.model --email tech@example.com \
      --ssh-key ~/.ssh/id_ed25519.pub -o /media/stick
  assertd new user tech --model kiosk.model --email tech@example.com \
      --withdraw -o /media/stick --force`,
		Args: cobra.ExactArgs(1), ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, args []string) error {
			u.Username = args[0]
			if err := u.check(); err != nil {
				return err
			}
			out, err := newOutput(recipe.StickPath(o.output), o.force)
			if err != nil {
				return err
			}
			model, given, err := a.readModel(modelFile)
			if err != nil {
				return err
			}
			chain, err := a.readDocs(brandFile)
			if err != nil {
				return err
			}
			maker, err := a.maker(cmd.Context(), o)
			if err == nil {
				err = a.readCredentials(&u)
			}
			if err != nil {
				return err
			}
			user, err := maker.User(u.User, model, given, chain, out)
			if err == nil {
				err = a.writeOutputs(recipe.Write, out)
			}
			if err == nil {
				a.describeStick(u.User, user, out)
			}
			return err
		},
	}
	o.addFlags(cmd, stickUsage)
	u.addFlags(cmd)
	flags := cmd.Flags()
	flags.StringVar(&modelFile, "model", "", "take the model and the brand's chain from `FILE`")
	flags.StringVar(&brandFile, "brand", "", "take the signer's chain from `FILE` instead")
	flags.StringArrayVar(&u.Serials, "serial", nil, "only for the device with this `SERIAL`; repeatable")
	flags.BoolVar(&u.Withdraw, "withdraw", false, "make the revision that locks the account")
	requireFlags(cmd, "model")
	return cmd
}

const stickUsage = "write into the folder `PATH`, or to that file (default: here)"

// readModel returns the one model in a file, and all that the file holds.
func (a *app) readModel(path string) (*schema.Doc, []*schema.Doc, error) {
	docs, err := a.readDocs(path)
	if err != nil {
		return nil, nil, err
	}
	model, err := recipe.ModelIn(path, docs)
	return model, docs, err
}

// describeStick says what was granted, which the defaults leave unsaid.
func (a *app) describeStick(u recipe.User, user *schema.Doc, out *recipe.Output) {
	where := user.Text("brand-id") + "/" + strings.Join(user.Headers.Get("models").Strings(), ", ")
	if serials := user.Headers.Get("serials").Strings(); len(serials) > 0 {
		where += " with the serial " + strings.Join(serials, " or ")
	}
	switch {
	case u.Withdraw:
		a.notef("it locks the account of %s on each device that reads it", u.Email)
	case u.Permanent:
		a.notef("%s gets sudo on %s for good; the stick works until %s", u.Username, where, user.Text("until"))
	default:
		a.notef("%s gets sudo on %s, and is removed on %s", u.Username, where, user.Text("until"))
	}
	if out.Path != "-" && filepath.Base(out.Path) != recipe.StickFile {
		a.notef("devices look for it only as %s, at the top of a stick", recipe.StickFile)
	}
}
