package cli

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/device/config"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/snapstore/fetch"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

// UnusableStore is the kind of a store assertion that gives no address to rely on.
const UnusableStore fault.Kind = "unusable-store"

const storeHelp = `The store is the first there is of --store-url, $ASSERTD_STORE_URL, snapd's
variables (such as $SNAPPY_FORCE_API_URL), the store assertion that --store names,
and Canonical's. A variable that is not set is looked up in /etc/default/assertd-store,
which is the place for a URL with a password, and then in /etc/default/assertd.
$https_proxy, $http_proxy and $no_proxy apply.`

// storeOptions say which store to ask and, if nothing is to be stored, whom to trust.
type storeOptions struct {
	url, name string
	trusted   []string
}

func (o *storeOptions) addFlags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&o.url, "store-url", "", "ask the store, proxy or mirror at `URL` (default $ASSERTD_STORE_URL)")
	cmd.Flags().StringVar(&o.name, "store", "", "ask at the url of the stored store assertion of this `NAME`")
	// An unset variable in a script must not send a private network's questions to the public store.
	cmd.PreRunE = refuseEmpty("store-url", "store", "output")
}

func (a *app) openStore(ctx context.Context, o storeOptions) (*fetch.Client, error) {
	consulted := false
	addresses, err := fetch.Choose(o.url, config.GetStore, func() (fetch.Address, error) {
		if consulted = true; o.name != "" {
			return a.namedStore(ctx, o.name)
		}
		if config.StoreFileClosed() { // questions meant for a private store must not go to the public one
			return fetch.Address{}, fault.Refuse(UnusableStore, "this machine's store is set in %s, which you may not read", config.StoreFile()).
				Next("run it again with sudo, or give the address with --store-url or $%s", fetch.URLVariable)
		}
		return fetch.Address{}, nil
	})
	if err != nil {
		return nil, err
	}
	a.warnOfPassword(o.url)
	if o.name != "" && !consulted {
		a.warnf("--store is not used, because %s gives the address", addresses.Snaps.Source)
	}
	return fetch.New(fetch.Config{
		Addresses: addresses, Architecture: config.GetStore("UBUNTU_STORE_ARCH"), StoreID: config.GetStore("UBUNTU_STORE_ID"),
		Waiting: func(cause string, pause time.Duration) {
			a.notef("%s; trying again in %v", cause, pause.Round(time.Millisecond))
		},
	})
}

// warnOfPassword points out a store's password that every user of this machine can read.
func (a *app) warnOfPassword(flag string) {
	if fetch.HasPassword(flag) {
		a.warnf("every user can read the password in --store-url; set %s in %s, with mode 0600", fetch.URLVariable, config.StoreFile())
	}
	for _, file := range []string{config.File(), config.StoreFile()} {
		if fetch.HasPassword(config.InTheOpen(file, fetch.URLVariable)) {
			a.warnf("every user can read the store's password in %s; keep %s in %s alone, with mode 0600", file, fetch.URLVariable, config.StoreFile())
		}
	}
}

// openToAdd makes sure that the daemon will take a batch before the store is troubled.
func (a *app) openToAdd(ctx context.Context, o storeOptions) (*fetch.Client, error) {
	store, err := a.openStore(ctx, o)
	if err == nil {
		err = a.client().MayAdd(ctx)
	}
	return store, err
}

// openVerified is for commands that verify by themselves: against --trust, else as the daemon would, else against the built-in roots.
func (a *app) openVerified(ctx context.Context, o storeOptions) (store *fetch.Client, v fetch.Verifier, err error) {
	if store, err = a.openStore(ctx, o); err != nil {
		return nil, v, err
	}
	if len(o.trusted) == 0 {
		v.Daemon = a.client()
		if v.Roots, v.Clock, err = a.client().Roots(ctx); !fault.Is(err, wire.NoDaemon) {
			return store, v, err
		}
	}
	v = fetch.Verifier{Clock: trust.Clock{System: time.Now(), Floor: trust.ReleaseFloor()}}
	v.Roots, err = a.readRoots(o.trusted)
	return store, v, err
}

func (a *app) namedStore(ctx context.Context, name string) (fetch.Address, error) {
	ref := schema.NewRef("store", name)
	doc, err := a.client().Held(ctx, ref)
	if err != nil {
		return fetch.Address{}, err
	}
	if doc == nil {
		return fetch.Address{}, fault.Missing(UnusableStore, "%v is not stored", ref).With("store", name).
			Next("add it with assertd ack, or give the address with --store-url")
	}
	standing, err := a.client().Standing(ctx, doc)
	switch {
	case err != nil:
	case !standing.Stands():
		err = fault.Refuse(UnusableStore, "%v is %s: %s", ref, standing.Status, standing.Reason).With("store", name).
			Next("add a revision of it that a valid key has signed, or give the address with --store-url")
	case doc.Text("url") == "":
		err = fault.Refuse(UnusableStore, "%v has no url", ref).With("store", name).Next("give the address with --store-url")
	}
	return fetch.Address{URL: doc.Text("url"), Source: "the url of " + ref.String()}, err
}
