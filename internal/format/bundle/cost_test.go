package bundle_test

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/testkit/costtest"
	"github.com/assertd/assertd/internal/testkit/hostile"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/trust"
)

func TestHostileInputIsRefusedAtACostInProportion(t *testing.T) {
	roots := testca.Root().Roots()
	for _, in := range hostile.Inputs(testca.Root()) {
		t.Run(in.Name, func(t *testing.T) {
			data := in.Bytes(8 << 10)
			bound := costtest.Bound
			if in.Name == "unmendable" {
				bound = costtest.Repairing
			}
			bound(t, len(data), func() {
				b, err := bundle.Read("f", data)
				if err == nil {
					_, err = trust.Standalone(t.Context(), roots, b.Docs, trust.Clock{System: trust.ReleaseFloor()})
				}
				if err == nil || fault.From(err).Class != fault.Refused {
					t.Errorf("got %v", err)
				}
			})
		})
	}
}

func TestValuesAreBoundedForTheWholeStream(t *testing.T) {
	one := string(testca.Root().NewAccount("a", "x:"+strings.Repeat("\n  - b", 20_000)).Bytes()) + "\n"
	if _, err := bundle.Read("f", []byte(strings.Repeat(one, 10))); err != nil {
		t.Error(err)
	}
	for _, text := range []string{strings.Repeat(one, 15), crlf(strings.Repeat(one, 15))} {
		if _, err := bundle.Read("f", []byte(text)); !fault.Is(err, fault.TooLarge) {
			t.Errorf("got %v", err)
		}
	}
}

func TestRepairCannotMultiplyAnInput(t *testing.T) {
	one := string(testca.Root().NewAccount("a", "x:\n    a"+strings.Repeat("\n"+strings.Repeat(" ", 800)+"a", 150)).Bytes()) + "\n"
	tabbed := strings.ReplaceAll(one, strings.Repeat(" ", 8), "\t")
	if _, err := bundle.Read("f", []byte(tabbed)); err != nil {
		t.Fatal(err)
	}
	if _, err := bundle.Read("f", []byte(strings.Repeat(tabbed, 45))); err == nil || !strings.Contains(err.Error(), "too damaged") {
		t.Errorf("got %v", err)
	}
}

// An upload must send what a bundle would, and name the same lines, wherever its window happens to end.
func TestAnUploadAgreesWithABundle(t *testing.T) {
	user := sample(t, "system-user")
	many := strings.Repeat(user+"\n", 1200)
	long := string(testca.Root().NewAccount("a", "body: "+strings.Repeat("b", 100_000)).Bytes())
	wide := strings.Replace(strings.Replace(long, "body-length: 100000", "body-length: 700000", 1), "bbbb", strings.Repeat("b", 600_004), 1)
	for name, text := range map[string]string{
		"small": user, "small and damaged": crlf(user), "large": many + user, "no last line feed": many + strings.TrimSpace(user),
		"a last empty line": many, "wider than the window": many + wide + "\n" + user,
		"damaged at the end": many + crlf(user), "cut short": many + user[:100], "empty": "",
	} {
		path := filepath.Join(t.TempDir(), "f")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		f, _ := os.Open(path)
		var p bundle.Upload
		defer p.Close()
		_ = p.AddBytes("first", []byte(user))
		got := p.AddFile("f", f)
		_ = f.Close()
		b, want := bundle.ReadFile("f", strings.NewReader(text))
		if want != nil || got != nil {
			if want == nil || got == nil || got.Error() != want.Error() {
				t.Errorf("%s: got %v, want %v", name, got, want)
			}
			continue
		}
		stream, size := p.Stream()
		sent, _ := io.ReadAll(stream)
		if !bytes.Equal(sent, append([]byte(user+"\n"), bundle.Encode(b.Docs)...)) || int64(len(sent)) != size || len(p.Notes) != len(b.Notes) {
			t.Errorf("%s: sent %d bytes of %d, with notes %v", name, len(sent), size, p.Notes)
		}
		if e := fault.From(p.Locate(&fault.Error{Member: len(b.Docs) + 1})); e.File != "f" || e.Line != b.Places[len(b.Docs)-1].Line {
			t.Errorf("%s: the last is at %s:%d", name, e.File, e.Line)
		}
	}
}
