//go:build root

package tests

import (
	"bytes"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/assertd/assertd/internal/device/identity"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/testkit/testca"
)

// TestRootMirror plays the transcripts in which Debian's snapd takes $MIRROR for its store.
//
//	registered-snapd SNAP-ID NAME  start a snapd that has a serial, and has that snap installed under an
//	                               old declaration; set $SNAPD_SOCKET. What it asks is logged to asked.log
func TestRootMirror(t *testing.T) {
	debian, err := filepath.Abs("debian")
	check(t, err)
	start := func(ts *testscript.TestScript, _ bool, args []string) {
		writeRegisteredState(ts, ts.MkAbs("snapd"), args[0], args[1])
		run := filepath.Join(filepath.Dir(ts.Getenv("ASSERTD_SOCKET")), "run")
		process := exec.Command(filepath.Join(debian, "snapd"), ts.MkAbs("snapd"), run)
		process.Env = append(os.Environ(), "SNAPD_STORE="+overhear(ts, ts.Getenv("MIRROR")))
		log, err := os.Create(ts.MkAbs("snapd.log"))
		ts.Check(err)
		process.Stderr = log
		ts.Check(process.Start())
		ts.Defer(func() {
			_ = process.Process.Kill()
			_ = process.Wait()
			_ = log.Close()
		})
		ts.Setenv("SNAPD_SOCKET", filepath.Join(run, "snapd.socket"))
		ts.Check(awaitSocket(ts.Getenv("SNAPD_SOCKET")))
	}
	runScripts(t, "root/mirror", map[string]command{"registered-snapd": start}, func(env *testscript.Env) {
		env.Setenv("PATH", env.Getenv("PATH")+":"+debian)
	})
}

// overhear returns the address of a proxy that passes everything on unchanged, and logs it.
func overhear(ts *testscript.TestScript, address string) string {
	target, err := url.Parse(address)
	ts.Check(err)
	log, err := os.Create(ts.MkAbs("asked.log"))
	ts.Check(err)
	proxy := httputil.NewSingleHostReverseProxy(target)
	proxy.ModifyResponse = func(r *http.Response) error {
		_, err := fmt.Fprintln(log, r.StatusCode, r.Request.Method, r.Request.URL.Path)
		return err
	}
	server := httptest.NewServer(proxy)
	ts.Defer(func() {
		server.Close()
		_ = log.Close()
	})
	return server.URL
}

// writeRegisteredState relies on snapd believing its own files: it would take none of these from a store.
func writeRegisteredState(ts *testscript.TestScript, dir, snapID, name string) {
	write := func(path string, data []byte) {
		ts.Check(os.MkdirAll(filepath.Dir(filepath.Join(dir, path)), 0o755))
		ts.Check(os.WriteFile(filepath.Join(dir, path), data, 0o600))
	}
	const canonicalRoot = "-CvQKAwRQ5h3Ffn10FILJoEZUXOv6km9FwA80-Rcj-f-6jadQ89VRswHNiEB9Lxk"
	brand, device := testca.NewKey("acme", "default"), testca.NewKey("device", "device")
	for _, doc := range []*schema.Doc{
		brand.Sign("type: model\nseries: 16\nbrand-id: acme\nmodel: box\nclassic: true"),
		brand.Serial("box", "1"),
		testca.Root().Declaration(name, "canonical", "snap-id: "+snapID),
	} {
		// It does look for the signing key, so each names one that is built in.
		write(filepath.Join("assertions/asserts-v0", doc.Ref.Type, doc.Ref.Key, "active"), bytes.ReplaceAll(doc.Bytes(), []byte(doc.SignKeyID()), []byte(canonicalRoot)))
	}
	key, err := identity.EncodeKey(device.Private)
	ts.Check(err)
	write("device/private-keys-v1/"+device.Public.ID(), key)
	state := fmt.Sprintf(`{"changes": {}, "tasks": {}, "data": {"seeded": true, "patch-level": 6, "last-refresh": %[4]q,
		"auth": {"device": {"brand": "acme", "model": "box", "serial": "1", "key-id": %[1]q}},
		"snaps": {%[2]q: {"type": "app", "active": true, "current": "1", "sequence": [{"name": %[2]q, "snap-id": %[3]q, "revision": "1"}]}}}}`,
		device.Public.ID(), name, snapID, time.Now().Format(time.RFC3339))
	write("state.json", []byte(state))
}
