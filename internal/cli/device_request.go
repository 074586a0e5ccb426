package cli

import (
	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/device/identity"
	"github.com/assertd/assertd/internal/format/mend"
)

const deviceKeyHelp = `The key is kept in $ASSERTD_DEVICE_KEY_DIR, else in ` + identity.DefaultFolder + `.
If $SNAPD_EXT_KEYMGR names a key manager, that holds it instead.`

// serialRequestOptions are the flags with which a device asks for a serial.
type serialRequestOptions struct {
	identity.SerialOptions
	bodyFile, managedKey string
}

func (o *serialRequestOptions) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&o.Serial, "serial", "", "propose the serial number `S` (default: the present one)")
	flags.BoolVar(&o.NewKey, "new-key", false, "ask for a serial for a new key, to replace the present one")
	flags.StringVar(&o.bodyFile, "body", "", "describe the device with the text of `FILE`, usually YAML")
	flags.StringVarP(&o.managedKey, "key", "k", "", "use the key manager's key `NAME` (default \""+identity.DefaultManagedKey+"\")")
}

func (a *app) serialOptionsFrom(o serialRequestOptions) (identity.SerialOptions, error) {
	if o.bodyFile != "" {
		data, _, err := a.readFile(o.bodyFile)
		if err != nil {
			return o.SerialOptions, err
		}
		text, _ := mend.Text(data)
		o.Body = string(text)
	}
	return o.SerialOptions, nil
}

func (a *app) deviceRequestCommand() *cobra.Command {
	var o serialRequestOptions
	cmd := &cobra.Command{
		Use:   "request",
		Short: "Make the device's key, and print a request for a serial",
		Long: `Prints a serial-request, signed with the device's key, and the model. Take them to
the brand, which answers with "new serial". The key is made once, and is on disk
before anything is printed. Asking again does no harm.

With --new-key, the request is for a second key, and the present serial follows
it. The device goes on using the old key until the new serial is registered.

` + deviceKeyHelp,
		Example: `  sudo assertd device request --serial A1234 > A1234.request
  sudo assertd device request --new-key > A1234.request`,
		Args: cobra.NoArgs, PreRunE: refuseEmpty(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			options, err := a.serialOptionsFrom(o)
			if err != nil {
				return err
			}
			stream, err := a.thisDevice(o.managedKey).Request(cmd.Context(), options)
			if err == nil {
				a.write(stream)
			}
			return err
		},
	}
	o.addFlags(cmd)
	return cmd
}
