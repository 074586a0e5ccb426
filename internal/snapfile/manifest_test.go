package snapfile_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/snapfile"
)

func TestParseManifest(t *testing.T) {
	const text = `name: yes
type: gadget
plugs:
  bare:
  eye: camera
  themes: &shared {interface: content, label: Themes}
  web: {<<: *shared, interface: browser-support, sandbox: on, word: "on", 1: 2020-01-01, list: [3, no]}
apps:
  tool: {plugs: [eye, home], aliases: [t]}
  server: {daemon: simple, slots: [mpris]}
hooks:
  install: {plugs: [network]}
`
	const want = `{"name":"yes","type":"gadget","plugs":{"bare":{"interface":"bare"},"eye":{"interface":"camera"},"home":{"interface":"home"},` +
		`"network":{"interface":"network"},"themes":{"interface":"content","attributes":{"content":"themes"}},` +
		`"web":{"interface":"browser-support","attributes":{"1":"2020-01-01","list":[3,false],"sandbox":true,"word":"on"}}},` +
		`"slots":{"mpris":{"interface":"mpris"}},"apps":{"server":{"service":true},"tool":{"aliases":["t"]}}}`
	for _, data := range append(savedOnWindows(text), []byte(text)) {
		m, err := snapfile.ParseManifest(data)
		if got, _ := json.Marshal(m); err != nil || string(got) != want {
			t.Errorf("got %s, %v", got, err)
		}
	}
}

func TestParseManifestRefuses(t *testing.T) {
	for text, cause := range map[string]string{
		"":                                     "not a map",
		"version: 1":                           "no name",
		"name: [":                              "line 1",
		"name: app\nplugs: [home]":             "line 2",
		"name: app\nplugs: {home: [1]}":        `"home" must be`,
		"name: app\nplugs: {home: {x: .nan}}":  `"home" has an attribute`,
		"name: app\nplugs: {home: &a {x: *a}}": "contains itself",
		strings.Repeat("#", limits.SnapYAML+1): "over the limit",
	} {
		if _, err := snapfile.ParseManifest([]byte(text)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%.40q: got %v, want %q", text, err, cause)
		}
	}
}
