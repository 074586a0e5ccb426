package snapfile_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/device/snapfile"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
)

func TestParseManifest(t *testing.T) {
	const text = `name: yes
type: gadget
plugs:
  bare:
  eye: camera
  themes: &shared {interface: content, label: Themes}
  web: {<<: *shared, interface: browser-support, sandbox: on, word: "on", "1": 2020-01-01, list: [3, no, n, 010, "", a]}
apps:
  tool: {plugs: [eye, home], aliases: [t]}
  server: {daemon: simple, slots: [mpris]}
hooks:
  install: {plugs: [network]}
  remove:
components:
  extra: {hooks: {install: {plugs: [x11]}}}
`
	const want = `{"name":"yes","type":"gadget","plugs":{"bare":{"interface":"bare"},"eye":{"interface":"camera"},"home":{"interface":"home"},` +
		`"network":{"interface":"network"},"themes":{"interface":"content"},` +
		`"web":{"interface":"browser-support","attributes":{"1":"2020-01-01","list":[3,false,false,8,"","a"],"sandbox":true,"word":"on"}},"x11":{"interface":"x11"}},` +
		`"slots":{"mpris":{"interface":"mpris"}},"apps":{"server":{"service":true},"tool":{"aliases":["t"]}}}`
	for _, data := range append(savedOnWindows(text), []byte(text)) {
		m, err := snapfile.ParseManifest(data)
		if got, _ := json.Marshal(m); err != nil || string(got) != want {
			t.Errorf("got %s, %v", got, err)
		}
	}
}

func TestPlugsAreReadAsSnapdReadsThem(t *testing.T) {
	for text, want := range map[string]string{
		"plugs: {p: one, p: two}":                                `{"p":{"interface":"two"}}`,
		"plugs: {p: {interface: one}, p: {a: b, a: c}}":          `{"p":{"interface":"p","attributes":{"a":"c"}}}`,
		"plugs: {p: one}\nplugs: {q: two}":                       `{"p":{"interface":"one"},"q":{"interface":"two"}}`,
		"plugs: {p: one}\nplugs:":                                `{}`,
		"apps: {a: {plugs: [p]}, a: {plugs: [q]}}":               `{"q":{"interface":"q"}}`,
		"plugs: {p: {interface: one, <<: {interface: two}}}":     `{"p":{"interface":"two"}}`,
		"plugs: {p: {<<: [{interface: one}, {interface: two}]}}": `{"p":{"interface":"one"}}`,
		"plugs: {on: one}":                                       `{"on":{"interface":"one"}}`,
		"plugs: {p: {a: {$b: 1}}}":                               `{"p":{"interface":"p","attributes":{"a":{"$b":1}}}}`,
		"plugs: {p: {a: [1, 1.0, 1.50, .inf, -.inf]}}":           `{"p":{"interface":"p","attributes":{"a":[1,1e+00,1.5e+00,1e999,-1e999]}}}`,
	} {
		m, err := snapfile.ParseManifest([]byte("name: app\n" + text))
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		if got, _ := json.Marshal(m.Plugs); string(got) != want {
			t.Errorf("%q: got %s", text, got)
		}
	}
}

func TestTypeAndNeeds(t *testing.T) {
	const providers = "\nplugs: {a: {interface: content, default-provider: 'themes:icons'}, content: {default-provider: themes}, " +
		"b: {interface: content, default-provider: app}, c: {default-provider: other}}"
	for text, want := range map[string]string{
		"":                             "app core=base",
		"type:":                        "app core=base",
		"type: application\nbase: b22": "app b22=base snapd=snapd",
		"base: none":                   "app snapd=snapd",
		"base: bare" + providers:       "app bare=base snapd=snapd themes=default-provider",
		"type: app\ntype: gadget":      "gadget core=base",
		"type: kernel":                 "kernel",
		"type: kernel\nbase: b22":      "kernel b22=base",
		"type: base":                   "base",
		"type: os":                     "os",
		"name: snapd\ntype: app":       "snapd",
	} {
		m, err := snapfile.ParseManifest([]byte("name: app\n" + text))
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		got := m.SnapType()
		for _, need := range m.Needs() {
			got += fmt.Sprintf(" %s=%s", need.Name, need.Role)
		}
		if got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestParseManifestRefuses(t *testing.T) {
	bomb := "name: app\na0: &a0 [x, x]\n"
	for i := range 40 {
		bomb += fmt.Sprintf("a%d: &a%[1]d [*a%d, *a%[2]d]\n", i+1, i)
	}
	const plug = "name: app\nplugs:\n  home: "
	for text, cause := range map[string]string{
		"":                                     "not a map",
		"version: 1":                           "no name",
		"name: app\n# caf\xe9":                 "line 2: not a valid snap.yaml: the line is not UTF-8",
		"name: app\nplugs:\n\u00a0\u00a0home:": "no-break",
		"name: [":                              "line 1",
		"name: app\nplugs: [home]":             "line 2",
		"name: app\ntype: core":                `"core" is not a type`,
		"name: app\ntype: ''":                  `"" is not a type`,
		"name: snapd\ntype: App\ntype: app":    `"App" is not a type`,
		plug + "[1]":                           `"home" must be`,
		plug + "{interface: }":                 "must be a string",
		plug + "{label: 1}":                    "must be a string",
		plug + "{x: .nan}":                     ".nan",
		plug + "{x: }":                         "null",
		plug + "{x: [{z: ~}]}":                 "null",
		plug + "{$x: 1}":                       "reserved",
		plug + "{'': 1}":                       "has no name",
		plug + "{on: 1}":                       "not a string",
		plug + "{x: {1: 1}}":                   "not a string",
		plug + "{x: 18446744073709551615}":     "too large",
		plug + "&a {x: *a}":                    "contains itself",
		plug + "&a {<<: *a}":                   "contains itself",
		bomb + "plugs: {home: {x: *a40}}":      "over the limit",
		"x: [" + strings.Repeat("a,", 200_000): "over the limit",
		strings.Repeat("#", limits.SnapYAML+1): "over the limit",
	} {
		_, err := snapfile.ParseManifest([]byte(text))
		if err == nil || !strings.Contains(err.Error(), cause) || fault.From(err).Class != fault.Refused {
			t.Errorf("%.40q: got %v, want %q", text, err, cause)
		}
	}
}
