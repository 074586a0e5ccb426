package snapfile_test

import (
	"encoding/binary"
	"encoding/json"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/device/snapfile"
	"github.com/assertd/assertd/internal/fault"
)

// savedOnWindows gives text a byte-order mark and CRLF, in UTF-8 and in UTF-16.
func savedOnWindows(text string) [][]byte {
	text = "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n")
	var wide []byte
	for _, r := range text {
		wide = binary.LittleEndian.AppendUint16(wide, uint16(r))
	}
	return [][]byte{[]byte(text), wide}
}

func TestParseList(t *testing.T) {
	const heading, app = "Name Version Rev Tracking Publisher Notes\n", `[{"name":"app","revision":"7"}]`
	for text, want := range map[string]string{
		"[]": "[]", "No snaps are installed yet. Try 'snap install hello-world'.\n": "[]",
		heading + "app 1.0 7 latest/stable acme✓ -\n":                                          app,
		"app 1.0 7 latest/stable acme** disabled":                                              app,
		"Name Rev\napp 7\n":                                                                    app,
		"Nom Version Révision Suivi Éditeur Notes\napp 1.0 7 - - -\n":                          app,
		heading + "app 1 7 - - classic\napp 2 8 - - disabled,classic\n":                        app,
		heading + "app_two 1 x1 - - components[1/2]\n":                                         `[{"name":"app_two","revision":"x1","unlisted-components":true}]`,
		heading + "app 1 7 - - components[3]\n":                                                app,
		heading + "app 1 7 - - classic,components[0/3]\n":                                      app,
		heading + "app 1 7 - - components[3/3],held\n":                                         `[{"name":"app","revision":"7","unlisted-components":true}]`,
		heading + "app 1 7 - - ei käytössä,Komponenten[1/3]\n":                                 `[{"name":"app","revision":"7","unlisted-components":true}]`,
		heading + "app 1 7 - - ignore-validation\n":                                            `[{"name":"app","revision":"7","ignore-validation":true}]`,
		heading + "app    7 18 - broken\n":                                                     app,
		"Name Version Rev Tracking Publisher\x1b[0m Notes\napp 1 7 - acme\x1b[32m✓\x1b[0m -\n": app,
		strings.ReplaceAll(heading+"app 1 7 - - -\n", "\n", "\r"):                              app,
		`[{"name": "app", "revision": 7, "version": 1.0, "publisher": "acme"}]`:                app,
		`{"snaps": [{"name": "app", "revision": 7}]}`:                                          app,
		`[{"snap-id": "abc", "components": [{"name": "wifi", "revision": 3}]}]`:                `[{"name":"","id":"abc","components":[{"name":"wifi","revision":"3"}]}]`,
		`{"type": "sync", "result": [{"name": "app", "revision": "6", "status": "installed"},
		  {"name": "app", "revision": "7", "status": "active", "components": [{"name": "gps"}, {"name": "wifi", "revision": "unset"}]}]}`: app,
	} {
		for _, data := range append(savedOnWindows(text), []byte(text)) {
			snaps, err := snapfile.ParseList(data)
			if got, _ := json.Marshal(snaps.Installed()); err != nil || string(got) != want {
				t.Errorf("%q: got %s, %v; want %s", data, got, err, want)
			}
		}
	}
}

func TestParseListRefuses(t *testing.T) {
	const heading = "Name Version Rev Tracking Publisher Notes\n"
	for text, cause := range map[string]string{
		"error: cannot communicate with server: no such file\n": "it holds the error",
		"": "is empty", " \n\n": "is empty", "\ufeff": "is empty", "\xff\xfe": "is empty",
		heading: "no snap follows",
		"Nom Version Révision Suivi Éditeur Notes\n\n":              "no snap follows",
		strings.TrimSpace(heading) + " app 1 7 - - -\n":             "column 1",
		"app 1 7 - - - telnet 1 8 - - -\n":                          "several rows",
		heading + "app 1.0 7":                                       "cut off",
		heading + "app 1 7 - - -\napp 2 8 - - désactivé\n":          "LC_ALL=C",
		"[\n  {\"name\": \"é\" \"revision\": 7}\n]":                 "line 2, column 16",
		"[\n{\"name\": 7}]":                                         "line 2, column 10: name cannot be a JSON number",
		`{"snaps": [{"name": "telnet"}], "snaps": []}`:              "twice",
		`{"type": "error", "result": {"message": "access denied"}}`: "error from snapd",
		`{"type": "validation-set", "snaps": [{"name": "app"}]}`:    "those wanted",
		`[{"name": "app", "id": "abc "}]`:                           "not the id",
		"snaps:\n  - name: app\n":                                   "is YAML",
		"hsqs\x00\x00":                                              "a snap package",
		"\x00\x00\x00\x01\x02":                                      "binary",
		"type: model\nsign-key-sha3-384: abc\n\nAcLB\n":             "a signed assertion",
		"Name Version Rev\napp 1.0\n":                               "line 2",
		"app 1 7 - - disabled\napp 2 8 - - disabled\n":              "more than once",
		`{"app": 7}`:                         "no list",
		`["app"]`:                            "cannot be a JSON string",
		`[{"name": "app"`:                    "unexpected end",
		`[{"revision": 7}]`:                  "not the name",
		`[{"name": "app", "revision": 7.5}]`: `"7.5"`,
	} {
		if _, err := snapfile.ParseList([]byte(text)); !fault.Is(err, snapfile.BadList) || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: got %v, want %q", text, err, cause)
		}
	}
}
