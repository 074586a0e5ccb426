package client_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/assertd/assertd/client"
	"github.com/assertd/assertd/internal/testkit/testca"
)

// fields notes, for each field of the package's types, whether a real reply has had its key.
type fields map[string]bool

func (seen fields) walk(t reflect.Type, sent any) {
	switch t.Kind() {
	case reflect.Pointer:
		seen.walk(t.Elem(), sent)
	case reflect.Slice:
		items, _ := sent.([]any)
		for _, item := range items {
			seen.walk(t.Elem(), item)
		}
	case reflect.Struct:
		object, _ := sent.(map[string]any)
		for field := range t.Fields() {
			key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			if field.Anonymous {
				seen.walk(field.Type, sent)
			} else if field.IsExported() && key != "-" {
				name, value := t.Name()+"."+field.Name, object[key]
				if seen[name] = seen[name] || value != nil; value != nil && field.Type != reflect.TypeFor[time.Time]() {
					seen.walk(field.Type, value)
				}
			}
		}
	}
}

func hold[T any](t *testing.T, seen fields, reply json.RawMessage) {
	t.Helper()
	var sent any
	if err := errors.Join(json.Unmarshal(reply, new(T)), json.Unmarshal(reply, &sent)); err != nil {
		t.Errorf("%v in %s", err, reply)
	}
	seen.walk(reflect.TypeFor[T](), sent)
}

// A key that the daemon renamed would leave a field empty, in silence.
func TestEveryFieldIsInTheDaemonsJSON(t *testing.T) {
	c, root, seen := device(t), testca.Root(), fields{}
	ask := func(path string, body io.Reader) (reply json.RawMessage) {
		r := client.Request{Path: path, Body: body}
		if body != nil {
			r.Method = "POST"
		} else if strings.Contains(path, "/assertions/") {
			r.Query = map[string]string{"json": "true"}
		}
		if e, refused := errors.AsType[*client.Error](c.Call(t.Context(), r, &reply)); refused {
			return e.Value
		}
		return reply
	}
	verify := func(file string) json.RawMessage {
		return ask("/v2/assertd/verify", strings.NewReader(fmt.Sprintf(`{"sha3-384": %q, "size": %d}`, testca.Digest([]byte(file)), len(file))))
	}
	hold[[]client.Assertion](t, seen, ask("/v2/assertions/account-key", nil))
	hold[client.File](t, seen, verify("fonts"))
	hold[client.File](t, seen, verify("unknown"))
	hold[client.Validation](t, seen, ask("/v2/assertd/validate",
		strings.NewReader(`{"installed": [{"name": "viewer"}], "sets": [{"account-id": "acme", "name": "fonts"}]}`)))
	hold[client.ValidationSet](t, seen, ask("/v2/assertd/tracking/acme/fonts", strings.NewReader(`{"action": "apply", "mode": "monitor", "sequence": 1}`)))
	hold[client.Error](t, seen, ask("/v2/assertd/add", stream(root.Revision("undeclared", "acme", 1), testca.NewKey("acme", "default").NewAccount("forged"))))
	hold[client.Report](t, seen, ask("/v2/assertd/add", stream(root.Revoke(testca.NewKey("acme", "default")))))
	hold[client.Report](t, seen, ask("/v2/assertd/add", stream(root.Certify(testca.NewKey("acme", "default")))))
	hold[client.Status](t, seen, ask("/v2/assertd/status", nil))
	hold[client.Status](t, seen, damagedStatus(t))
	for name, sent := range seen {
		if !sent {
			t.Errorf("no reply had the key of %s", name)
		}
	}
}

func damagedStatus(t *testing.T) (reply json.RawMessage) {
	dir := shortTempDir()
	defer func() { _ = os.RemoveAll(dir) }()
	_, stop := serve(dir)
	stop()
	for _, file := range must(filepath.Glob(filepath.Join(dir, "state", "*.db"))) {
		must(0, os.WriteFile(file, bytes.Repeat([]byte("junk"), 1<<14), 0o600))
	}
	socket, stop := serve(dir)
	defer stop()
	must(0, client.New(socket).Call(t.Context(), client.Request{Path: "/v2/assertd/status"}, &reply))
	return reply
}
