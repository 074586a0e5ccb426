package fetch

import (
	"crypto/sha3"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/testkit/testca"
)

const content = "the whole of a small snap"

type noBar struct{ io.Writer }

func (noBar) Close() error { return nil }

func downloadFrom(t *testing.T, c *Client) Download {
	t.Helper()
	return Download{
		File:     File{Name: "x_1.snap", Size: int64(len(content)), Digest: testca.Digest([]byte(content)), url: c.snaps},
		Path:     filepath.Join(t.TempDir(), "x_1.snap"),
		Progress: func(int64) io.WriteCloser { return noBar{io.Discard} },
		Accept:   func(*os.File) error { return nil },
	}
}

func ranged(w http.ResponseWriter, r *http.Request) {
	http.ServeContent(w, r, "", time.Time{}, strings.NewReader(content))
}

// byteByByte is cut off after each byte.
func byteByByte(w http.ResponseWriter, r *http.Request) {
	from := 0
	_, _ = fmt.Sscanf(r.Header.Get("Range"), "bytes=%d-", &from)
	reply(206, content[from:from+1], "Content-Range", fmt.Sprintf("bytes %d-%d/*", from, len(content)-1))(w, r)
}

func read(path string) string {
	data, err := os.ReadFile(path)
	if err != nil {
		return "absent"
	}
	return string(data)
}

func TestDownload(t *testing.T) {
	type answers = []http.HandlerFunc
	wrong := reply(200, strings.ToUpper(content))
	for name, c := range map[string]struct {
		partial  string
		answers  answers
		kind     fault.Kind
		requests int64
		left     string
	}{
		"resumed":            {content[:9], answers{reply(206, content[9:], "Content-Range", "bytes 9-24/25")}, "", 1, "absent"},
		"range ignored":      {content[:9], answers{reply(200, content)}, "", 1, "absent"},
		"range refused":      {content[:9], answers{reply(416, ""), ranged}, "", 2, "absent"},
		"another range":      {content[:9], answers{reply(206, content[3:], "Content-Range", "bytes 3-24/25"), ranged}, "", 2, "absent"},
		"bad partial":        {"rubbish", answers{ranged}, "", 2, "absent"},
		"overlong partial":   {content + "more", answers{ranged}, "", 1, "absent"},
		"whole partial":      {content, answers{wrong}, "", 0, "absent"},
		"cut off once":       {"", answers{cutOff(content, 9), ranged}, "", 2, "absent"},
		"cut off, gaining":   {"", answers{byteByByte}, "", int64(len(content)), "absent"},
		"cut off, stuck":     {"", answers{cutOff(content, 9)}, Unavailable, limits.StoreAttempts, content[:9]},
		"down":               {content[:9], answers{reply(503, "")}, Unavailable, limits.StoreAttempts, content[:9]},
		"gone":               {"", answers{reply(404, "")}, Rejected, 1, "absent"},
		"wrong bytes":        {"", answers{wrong}, WrongDigest, 1, "absent"},
		"wrong after resume": {"rubbish", answers{ranged, wrong}, WrongDigest, 2, "absent"},
		"oversized":          {"", answers{reply(200, content+"more")}, BadAnswer, 1, "absent"},
	} {
		t.Run(name, func(t *testing.T) {
			store, requests := serve(t, c.answers...)
			d := downloadFrom(t, store)
			if err := os.WriteFile(d.Path+".partial", []byte(c.partial), 0o644); err != nil {
				t.Fatal(err)
			}
			err, want := store.Download(t.Context(), d), content
			if c.kind != "" {
				want = "absent"
			}
			if kindOf(err) != c.kind || requests.Load() != c.requests || read(d.Path) != want || read(d.Path+".partial") != c.left {
				t.Errorf("after %d requests the file is %q and the partial one %q: %v", requests.Load(), read(d.Path), read(d.Path+".partial"), err)
			}
		})
	}
}

func TestDownloadGuardsItsFiles(t *testing.T) {
	store, _ := serve(t, ranged)
	for name, link := range map[string]func(string, string) error{"symbolic": os.Symlink, "hard": os.Link} {
		d := downloadFrom(t, store)
		other := d.Path + ".other"
		if os.WriteFile(other, []byte("keep"), 0o644) != nil || link(other, d.Path+".partial") != nil {
			t.Fatal("cannot make the link")
		}
		if err := store.Download(t.Context(), d); kindOf(err) != CannotSave || read(other) != "keep" {
			t.Errorf("a %s link: %q, %v", name, read(other), err)
		}
	}
	d := downloadFrom(t, store)
	second := d
	d.Accept = func(*os.File) error {
		if err := store.Download(t.Context(), second); kindOf(err) != CannotSave {
			t.Errorf("two at once: %v", err)
		}
		return fault.Refuse("unwanted", "no")
	}
	if err := store.Download(t.Context(), d); kindOf(err) != "unwanted" || read(d.Path) != "absent" {
		t.Errorf("a file that is not accepted is %q: %v", read(d.Path), err)
	}
}

func TestOfferTakesNoPathFromTheStore(t *testing.T) {
	good := fmt.Sprintf(`{"results":[{"result":"download","snap":{"name":"hello","snap-id":%q,"revision":7,"snap-yaml":"provenance: own",
		"download":{"url":"http://127.0.0.1:0/../../x","size":25,"sha3-384":"%x"}}}]}`, testca.SnapID("hello"), sha3.Sum384([]byte(content)))
	store, _ := serve(t, reply(200, good))
	offer, err := store.Offer(t.Context(), SnapRequest{Name: "hello"})
	if err != nil {
		t.Fatal(err)
	}
	if f := offer.Files[0]; f.Name != "hello_7.snap" || f.url.User != nil || offer.Refs(f)[0].Key != testca.Digest([]byte(content))+"/own" {
		t.Errorf("got %+v", offer)
	}
	for _, edit := range [][2]string{
		{`"hello"`, `"../hello"`}, {":7,", `:"../7",`}, {":7,", ":-7,"}, {"http://127.0.0.1:0", "file://"}, {`384":"`, `384":"00`},
		{": own", ": ../own"}, {": own", ": ["}, {`"snap-id":"`, `"snap-id":"/`}, {":25", ":-1"}, {"results", "other"}, {"{", "<"},
	} {
		store, _ := serve(t, reply(200, strings.Replace(good, edit[0], edit[1], 1)))
		if _, err := store.Offer(t.Context(), SnapRequest{Name: "hello"}); kindOf(err) != BadAnswer {
			t.Errorf("with %s for %s: %v", edit[1], edit[0], err)
		}
	}
}
