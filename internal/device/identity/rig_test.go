package identity_test

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/daemon/server"
	"github.com/assertd/assertd/internal/device/identity"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/wire"
)

// rig is a device of the model acme/box with a real daemon. The key first is waiting for a serial.
type rig struct {
	*testing.T
	*identity.Device
	db    *database.DB
	acme  *testca.Key
	notes []string
}

func first() *testca.Key  { return testca.NewKey("device", "first") }
func second() *testca.Key { return testca.NewKey("device", "second") }

func newRig(t *testing.T) *rig {
	t.Parallel()
	r := &rig{T: t}
	dir, err := os.MkdirTemp("", "assertd") // t.TempDir can be too long a path for a socket
	r.must(err)
	r.db, err = database.Open(filepath.Join(dir, "state"), database.Config{Roots: testca.Root().Roots(), Now: time.Now})
	r.must(err)
	sockets, err := server.Listen(filepath.Join(dir, "s"))
	r.must(err)
	server := &server.Server{DB: r.db, Log: server.NewLog(io.Discard), UID: uint32(os.Geteuid()), MaxRequest: limits.Request}
	ctx, stop := context.WithCancel(context.Background())
	done := make(chan error)
	go func() { done <- server.Serve(ctx, sockets) }()
	t.Cleanup(func() {
		stop()
		if err := <-done; err != nil {
			t.Error(err)
		}
		_ = r.db.Close()
		_ = os.RemoveAll(dir)
	})
	r.Device = &identity.Device{
		Daemon: wire.New(filepath.Join(dir, "s")),
		Keys:   identity.Keys{Folder: identity.Folder(filepath.Join(dir, "keys"))},
		Note:   func(format string, args ...any) { r.notes = append(r.notes, fmt.Sprintf(format, args...)) },
	}
	var chain []*schema.Doc
	r.acme, chain = testca.Root().Brand("acme")
	r.add(append(chain, r.acme.Model("box", "serial-authority:\n  - factory"))...)
	r.must(r.db.SetIdentity(wire.Identity{Brand: "acme", Model: "box"}, false))
	r.plant(first())
	return r
}

func (r *rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r *rig) refused(err error, kind fault.Kind) {
	r.Helper()
	if !fault.Is(err, kind) {
		r.Fatalf("got %v, want %s", err, kind)
	}
}

func (r *rig) path(file string) string { return filepath.Join(string(r.Keys.Folder), file) }

// plant makes key the one that is waiting, since making a real one takes seconds.
func (r *rig) plant(key *testca.Key) {
	text, err := identity.EncodeKey(key.Private)
	r.must(err)
	r.must(os.MkdirAll(string(r.Keys.Folder), 0o700))
	r.must(os.WriteFile(r.path("next.key"), text, 0o600))
}

func (r *rig) add(docs ...*schema.Doc) {
	r.Helper()
	_, err := r.db.Add(r.Context(), docs, database.AddOptions{})
	r.must(err)
}

func serial(signer *testca.Key, number string, key *testca.Key, headers ...string) *schema.Doc {
	bound := "brand-id: acme\ndevice-key-sha3-384: " + key.Public.ID() + "\ndevice-key:\n    " + strings.ReplaceAll(string(key.Public.Encode()), "\n", "\n    ")
	return signer.Serial("box", number, append([]string{bound}, headers...)...)
}

func bundled(docs ...*schema.Doc) *bundle.Bundle {
	return &bundle.Bundle{Docs: docs, Places: make([]bundle.Place, len(docs))}
}

func (r *rig) register(docs ...*schema.Doc) error {
	_, err := r.Register(r.Context(), bundled(docs...), false)
	return err
}

func (r *rig) decode(stream []byte, err error) []*schema.Doc {
	r.Helper()
	r.must(err)
	b, err := bundle.ReadStrict("", stream)
	r.must(err)
	return b.Docs
}

// is demands this identity, and of the two keys exactly these.
func (r *rig) is(want string, keys ...*testca.Key) {
	r.Helper()
	if id, err := r.db.Identity(); err != nil || id.String() != want {
		r.Errorf("the device is %v (%v), want %s", id, err, want)
	}
	for _, key := range []*testca.Key{first(), second()} {
		if held, err := r.Keys.Holds(key.Public.ID()); err != nil || held != slices.Contains(keys, key) {
			r.Errorf("the %s key is held: %v (%v)", key.Name, held, err)
		}
	}
}
