package tests

import (
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/assertd/assertd/internal/device/identity"
	"github.com/assertd/assertd/internal/testkit/testca"
)

// TestIdentityScripts plays the transcripts under identity, which have these commands too:
//
//	device-key NAME PATH   write a device key to PATH if that ends in .key, else into that folder under its id;
//	                       set $KEY_ID, and $KEY_HEADERS to the headers that bind a serial to it
//	vault                  run a serial vault on loopback at $VAULT, which wants the api-key "secret" and answers with vault.reply
func TestIdentityScripts(t *testing.T) {
	runScripts(t, "identity", map[string]command{"device-key": cmdDeviceKey, "vault": cmdVault}, func(env *testscript.Env) {
		env.Setenv("ASSERTD_DEVICE_KEY_DIR", filepath.Join(env.WorkDir, "keys"))
	})
}

func cmdDeviceKey(ts *testscript.TestScript, _ bool, args []string) {
	key, path := testca.NewKey("device", args[0]), ts.MkAbs(args[1])
	if filepath.Ext(path) != ".key" {
		path = filepath.Join(path, key.Public.ID())
	}
	text, err := identity.EncodeKey(key.Private)
	ts.Check(err)
	ts.Check(os.MkdirAll(filepath.Dir(path), 0o700))
	ts.Check(os.WriteFile(path, text, 0o600))
	ts.Setenv("KEY_ID", key.Public.ID())
	ts.Setenv("KEY_HEADERS", "device-key-sha3-384: "+key.Public.ID()+"\ndevice-key:\n    "+strings.ReplaceAll(string(key.Public.Encode()), "\n", "\n    "))
}

func cmdVault(ts *testscript.TestScript, _ bool, _ []string) {
	reply := ts.MkAbs("vault.reply")
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case r.Header.Get("api-key") != "secret":
			w.Header().Set("Content-Type", "application/json; charset=UTF-8")
			w.WriteHeader(http.StatusBadRequest)
			_, _ = io.WriteString(w, `{"success": false, "error_code": "invalid-api-key", "message": "Invalid API key used"}`)
		case r.URL.Path == "/v1/request-id":
			_, _ = io.WriteString(w, `{"success": true, "request-id": "abc"}`)
		case r.URL.Path == "/v1/serial":
			text, err := os.ReadFile(reply)
			if err != nil {
				w.WriteHeader(http.StatusAccepted)
			}
			_, _ = w.Write(text)
		default:
			http.NotFound(w, r)
		}
	}))
	ts.Defer(server.Close)
	ts.Setenv("VAULT", server.URL+"/v1/")
}
