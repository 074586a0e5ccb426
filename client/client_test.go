package client_test

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/assertd/assertd/client"
	"github.com/assertd/assertd/internal/testkit/testca"
)

func wantKind(t *testing.T, err error, kind client.Kind) {
	t.Helper()
	if _, ours := errors.AsType[*client.Error](err); !ours || !errors.Is(err, kind) || errors.Is(err, client.Kind("another")) {
		t.Errorf("got %#v, want the kind %s", err, kind)
	}
}

func TestAddingAndFinding(t *testing.T) {
	c, ctx, account := device(t), t.Context(), testca.Root().NewAccount("new")
	filter := client.Filter{"account-id": "new"}
	if report := must(c.DryRun(ctx, stream(account))); report.Added != 1 || len(must(c.Find(ctx, "account", filter))) != 0 {
		t.Errorf("a dry run gave %+v, or stored it", report)
	}
	path := filepath.Join(t.TempDir(), "new.assert")
	must(0, os.WriteFile(path, account.Bytes(), 0o644))
	f := must(os.Open(path))
	must(c.Add(ctx, f))
	if err := f.Close(); err != nil {
		t.Errorf("Add closed the caller's file: %v", err)
	}
	var signed bytes.Buffer
	if n := must(c.FindSigned(ctx, &signed, "account", filter)); n != 1 || !bytes.Equal(signed.Bytes(), account.Bytes()) {
		t.Errorf("found %d:\n%s", n, &signed)
	}
	if serial := must(c.Serial(ctx)).Header("serial"); serial != "A1" {
		t.Errorf("the serial is %q", serial)
	}
	_, err := c.Find(ctx, "account", client.Filter{"remote": "true"})
	wantKind(t, err, client.BadUsage)
}

func TestANoIsAnError(t *testing.T) {
	c, ctx := device(t), t.Context()
	file, err := c.Verify(ctx, strings.NewReader("viewer 7\n"), client.Expect{Snap: "viewer", Revision: 8})
	if wantKind(t, err, client.UnexpectedFile); file.OK || file.Revision != 7 {
		t.Errorf("the answer is %+v", file)
	}
	fleet := client.SetName{AccountID: "acme", Name: "fleet"}
	_, err = c.Validate(ctx, []client.Installed{}, fleet)
	wantKind(t, err, "missing")
	_, err = c.Validate(ctx, nil, fleet)
	wantKind(t, err, client.BadUsage)
	must(c.Validate(ctx, []client.Installed{{Name: "viewer", Revision: "7"}}, fleet))

	// Each part of a question reaches the daemon, which refuses a key that it does not know.
	_, err = c.Verify(ctx, strings.NewReader("fonts"), client.Expect{Snap: "viewer", Component: "fonts", ComponentRevision: 2, FileProvenance: "other"})
	wantKind(t, err, "wrong-provenance")
	must(c.Validate(ctx, []client.Installed{{Name: "viewer", ID: testca.SnapID("viewer"), Components: []client.Installed{{Name: "fonts"}}}},
		client.SetName{AccountID: "acme", Name: "fonts", Sequence: 1}))

	must(c.Add(ctx, stream(testca.Root().Revoke(testca.NewKey("acme", "default")))))
	_, err = c.Model(ctx)
	wantKind(t, err, client.NotFound)
}

func TestTracking(t *testing.T) {
	c, ctx, fonts := device(t), t.Context(), client.SetName{AccountID: "acme", Name: "fonts", Sequence: 1}
	if set := must(c.ValidationSet(ctx, fonts)); set.SetName != fonts || set.Mode != "" || !set.Valid {
		t.Errorf("an untracked set is %+v", set)
	}
	must(c.TrackSet(ctx, fonts, client.Enforce))
	_, err := c.TrackSet(ctx, client.SetName{AccountID: "acme", Name: "fleet"}, client.Enforce)
	wantKind(t, err, "sets-not-met")
	if sets := must(c.ValidationSets(ctx)); len(sets) != 1 || sets[0].SetName != fonts || sets[0].Mode != client.Enforce || sets[0].PinnedAt != 1 {
		t.Errorf("tracked are %+v", sets)
	}
	must(0, c.ForgetSet(ctx, fonts))
	wantKind(t, c.ForgetSet(ctx, fonts), client.SetNotFound)
}

func TestFailuresCarryTheirKind(t *testing.T) {
	ctx, dir := t.Context(), shortTempDir()
	defer func() { _ = os.RemoveAll(dir) }()
	socket := filepath.Join(dir, "s")
	_, err := client.New(socket).Status(ctx)
	wantKind(t, err, client.NoDaemon)

	// A server that stops in the middle of its answer.
	listener := must(net.Listen("unix", socket))
	defer func() { _ = listener.Close() }()
	go func() {
		_ = http.Serve(listener, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("X-Ubuntu-Assertions-Count", "1")
			w.Header().Set("Content-Length", "100")
			_, _ = io.WriteString(w, `{"result":`)
		}))
	}()
	_, err = client.New(socket).Status(ctx)
	wantKind(t, err, client.BadReply)
	_, err = client.New(socket).FindSigned(ctx, io.Discard, "model", nil)
	wantKind(t, err, client.BadReply)

	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	if _, err = client.New(socket).Status(cancelled); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled call gave %v", err)
	}

	// The kind of one problem is found in a refused batch.
	_, err = device(t).Add(ctx, stream(testca.Root().Revision("undeclared", "acme", 1)))
	e, ok := errors.AsType[*client.Error](err)
	if !ok || e.StatusCode != http.StatusBadRequest || len(e.Problems) == 0 {
		t.Fatalf("the refusal is %#v", err)
	}
	wantKind(t, err, e.Problems[0].Kind)
}

// afterClose is a body that is sent only once the server has hung up.
type afterClose struct{ closed chan struct{} }

func (a afterClose) Read(p []byte) (int, error) {
	<-a.closed
	return len(p), nil
}

func TestARefusalIsHeardThoughTheBodyCannotBeSent(t *testing.T) {
	dir := shortTempDir()
	defer func() { _ = os.RemoveAll(dir) }()
	socket := filepath.Join(dir, "s")
	listener := must(net.Listen("unix", socket))
	defer func() { _ = listener.Close() }()
	body := afterClose{make(chan struct{})}
	go func() {
		conn := must(listener.Accept()).(*net.UnixConn)
		defer func() { _ = conn.Close() }()
		must(http.ReadRequest(bufio.NewReader(conn)))
		must(0, conn.CloseRead())
		close(body.closed)
		// So that the failed write comes first.
		time.Sleep(50 * time.Millisecond)
		_, _ = io.WriteString(conn, "HTTP/1.1 400 Bad Request\r\n\r\n"+`{"result": {"message": "no", "kind": "too-large"}}`)
	}()
	err := client.New(socket).Call(t.Context(), client.Request{Method: "POST", Path: "/", Body: body, Size: 32 << 10}, nil)
	wantKind(t, err, "too-large")
}
