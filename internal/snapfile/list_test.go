package snapfile_test

import (
	"encoding/binary"
	"encoding/json"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/snapfile"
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
		"": "[]", heading: "[]", "[]": "[]", "No snaps are installed yet. Try 'snap install hello-world'.\n": "[]",
		heading + "app 1.0 7 latest/stable acme✓ -\n":                           app,
		"app 1.0 7 latest/stable acme** disabled":                               app,
		"Name Rev\napp 7\n":                                                     app,
		"Nom Version Révision Suivi Éditeur Notes\napp 1.0 7 - - -\n":           app,
		heading + "app 1 7 - - classic\napp 2 8 - - disabled,classic\n":         app,
		heading + "app_two 1 x1 - - components[1/2]\n":                          `[{"name":"app_two","revision":"x1","unlisted-components":true}]`,
		`{"snaps": [{"name": "app", "revision": 7}]}`:                           app,
		`[{"snap-id": "abc", "components": [{"name": "wifi", "revision": 3}]}]`: `[{"name":"","id":"abc","components":[{"name":"wifi","revision":"3"}]}]`,
		`{"type": "sync", "result": [{"name": "app", "revision": "6", "status": "installed"},
		  {"name": "app", "revision": "7", "status": "active", "components": [{"name": "gps"}, {"name": "wifi", "revision": "unset"}]}]}`: app,
	} {
		for _, data := range append(savedOnWindows(text), []byte(text)) {
			snaps, err := snapfile.ParseList(data)
			if got, _ := json.Marshal(snaps); err != nil || string(got) != want {
				t.Errorf("%q: got %s, %v; want %s", data, got, err, want)
			}
		}
	}
}

func TestParseListRefuses(t *testing.T) {
	for text, cause := range map[string]string{
		"error: cannot communicate with server: no such file\n": "column 1",
		"Name Version Rev\napp 1.0\n":                           "line 2",
		"app 1 7 - - disabled\napp 2 8 - - disabled\n":          "more than once",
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
