package cli

import (
	"context"
	"net/http"
	"time"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/device/identity"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/wire"
)

// registerRun is one run of device register.
type registerRun struct {
	*app
	options              serialRequestOptions
	store                storeOptions
	url                  string
	headers, headerFiles []string
	wait                 time.Duration
	force                bool
}

func (a *app) deviceRegisterCommand() *cobra.Command {
	r := &registerRun{app: a}
	cmd := &cobra.Command{
		Use:   "register {FILE | --url URL}",
		Short: "Make a serial this device's, from a file or a device service",
		Long: `Adds a serial with its chain and makes it the identity, but only if it is for this
device's model and for a key that the device holds. If that is a new key, the old
one is then deleted. Admins only.

With --url, it asks a device service or serial vault for the serial, unless the
device has one for its key. If the service is down or not ready, it tries again
for as long as --wait, and a later run goes on where this one ended. Put secret
headers in a file: other users can read a command line.

` + deviceKeyHelp,
		Example: `  sudo assertd device register A1234.serial
  sudo assertd device register --url https://vault.example.com/v1/ \
      --serial A1234 --header-file /root/vault.headers`,
		Args: cobra.MaximumNArgs(1), PreRunE: refuseEmpty(),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := r.checkFlags(cmd, args); err != nil {
				return err
			}
			device, err := r.register(cmd.Context(), args)
			if err != nil {
				return err
			}
			return a.showDeviceAndKey(cmd.Context(), device)
		},
	}
	r.options.addFlags(cmd)
	flags := cmd.Flags()
	flags.StringVar(&r.url, "url", "", "ask the device service or serial vault at `URL`")
	flags.StringArrayVar(&r.headers, "header", nil, "send the HTTP header `NAME=VALUE`; repeatable")
	flags.StringArrayVar(&r.headerFiles, "header-file", nil, "send the headers in `FILE`, one NAME=VALUE on each line; repeatable")
	flags.DurationVar(&r.wait, "wait", limits.ServiceWait, "go on trying for this `DURATION`; 0 tries once")
	flags.StringVar(&r.store.url, "store-url", "", "fetch what a lone serial lacks of its chain from `URL` (default as for fetch)")
	flags.BoolVar(&r.force, "force", false, "replace an identity that has another serial number")
	return a.reporting(cmd)
}

func (r *registerRun) checkFlags(cmd *cobra.Command, args []string) error {
	if (len(args) == 0) == (r.url == "") {
		return fault.Usage("give either a FILE or --url").Next("see %s --help", cmd.CommandPath())
	}
	for _, name := range []string{"serial", "new-key", "body", "key", "header", "header-file", "wait", "store-url"} {
		if len(args) > 0 && cmd.Flags().Changed(name) {
			return fault.Usage("--%s needs --url", name).Next("with a FILE, the asking was done by assertd device request")
		}
	}
	if r.wait < 0 {
		return fault.Usage("--wait is negative").Next("write it like 90s or 12h")
	}
	return nil
}

func (r *registerRun) register(ctx context.Context, files []string) (*wire.Device, error) {
	device := r.thisDevice(r.options.managedKey)
	if len(files) > 0 {
		b, err := r.readBundle(files)
		if err != nil {
			return nil, err
		}
		return device.Register(ctx, b, r.force)
	}
	header, err := r.readHeaders()
	if err != nil {
		return nil, err
	}
	online := identity.Online{Force: r.force, Wait: r.wait, Sleep: time.Sleep, FetchChain: r.fetchChain}
	if online.Service, err = identity.NewService(r.url, header); err != nil {
		return nil, err
	}
	if online.SerialOptions, err = r.serialOptionsFrom(r.options); err != nil {
		return nil, err
	}
	return device.RegisterOnline(ctx, online)
}

func (r *registerRun) readHeaders() (http.Header, error) {
	header := http.Header{}
	for _, path := range r.headerFiles {
		data, name, err := r.readFile(path)
		if err == nil {
			err = identity.AddHeaderFile(header, name, data)
		}
		if err != nil {
			return nil, err
		}
	}
	for _, text := range r.headers {
		if err := identity.AddHeader(header, text); err != nil {
			return nil, fault.Usage("--header: %s", err.Message).Next("%s", err.Hint)
		}
	}
	return header, nil
}

func (r *registerRun) fetchChain(ctx context.Context, serial *schema.Doc) error {
	store, err := r.openStore(ctx, r.store)
	if err == nil {
		_, err = store.Add(ctx, r.client(), serial)
	}
	return err
}
