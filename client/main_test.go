package client_test

import (
	"bytes"
	"context"
	"io"
	"log"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/assertd/assertd/client"
	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/daemon/server"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/testkit/testca"
)

// moduleRoot is set before the tests leave the package's folder.
var moduleRoot = must(filepath.Abs(".."))

func must[T any](v T, err error) T {
	if err != nil {
		log.Panic(err)
	}
	return v
}

func stream(docs ...*schema.Doc) io.Reader { return bytes.NewReader(bundle.Encode(docs)) }

// serve runs a real daemon in dir, and returns its socket.
func serve(dir string) (socket string, stop func()) {
	socket = filepath.Join(dir, "s")
	database := must(database.Open(filepath.Join(dir, "state"), database.Config{Roots: testca.Root().Roots(), Now: time.Now}))
	daemon := &server.Server{DB: database, Log: server.NewLog(io.Discard), UID: uint32(os.Geteuid()), MaxRequest: limits.Request}
	sockets := must(server.Listen(socket))
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error)
	go func() { done <- daemon.Serve(ctx, sockets) }()
	return socket, func() {
		cancel()
		must(0, <-done)
		must(0, database.Close())
	}
}

// furnish makes a daemon the device acme/box/A1, with a snap, its component and a validation set.
func furnish(c *client.Client) {
	root, ctx, viewer := testca.Root(), context.Background(), testca.SnapID("viewer")
	brand, docs := root.Brand("acme")
	must(c.Add(ctx, stream(append(docs, brand.Model("box"), brand.Serial("box", "A1"),
		root.Declaration("viewer", "acme"), root.Revision("viewer", "acme", 7),
		root.Sign("type: snap-resource-revision\nresource-name: fonts\nresource-size: 5\nresource-revision: 2\ndeveloper-id: acme",
			"snap-id: "+viewer, "resource-sha3-384: "+testca.Digest([]byte("fonts"))),
		brand.Sign("type: validation-set\nseries: 16\naccount-id: acme\nname: fleet\nsequence: 1",
			"snaps:\n  -\n    name: viewer\n    id: "+viewer+"\n    revision: 7"),
		brand.Sign("type: validation-set\nseries: 16\naccount-id: acme\nname: fonts\nsequence: 1",
			"snaps:\n  -\n    name: viewer\n    id: "+viewer+"\n    presence: optional\n    components:\n      fonts: required"))...)))
	identity := strings.NewReader(`{"brand-id": "acme", "model": "box", "serial": "A1"}`)
	must(0, c.Call(ctx, client.Request{Method: "POST", Path: "/v2/assertd/device", Body: identity}, nil))
}

func shortTempDir() string { return must(os.MkdirTemp("", "assertd")) } // t.TempDir can be too long a path for a socket

// device is a daemon for one test.
func device(t *testing.T) *client.Client {
	dir := shortTempDir()
	socket, stop := serve(dir)
	t.Cleanup(func() {
		stop()
		_ = os.RemoveAll(dir)
	})
	c := client.New(socket)
	furnish(c)
	return c
}

// TestMain gives the examples their daemon and their files.
func TestMain(m *testing.M) {
	dir := shortTempDir()
	defer func() { _ = os.RemoveAll(dir) }()
	socket, stop := serve(dir)
	defer stop()
	furnish(client.New(socket))
	root := testca.Root()
	editor := bundle.Encode([]*schema.Doc{root.Declaration("editor", "acme"), root.Revision("editor", "acme", 1)})
	must(0, os.Setenv("ASSERTD_SOCKET", socket))
	must(0, os.Chdir(dir))
	must(0, os.WriteFile("editor.assert", editor, 0o644))
	must(0, os.WriteFile("viewer_7.snap", []byte("viewer 7\n"), 0o644))
	m.Run()
}
