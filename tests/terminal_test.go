package tests

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/spf13/cobra"
	"golang.org/x/sys/unix"

	"github.com/assertd/assertd/internal/cli"
	"github.com/assertd/assertd/internal/testkit/testca"
)

// onTerminal runs assertd on a real terminal of 80 columns, whose user presses Ctrl-D, and returns what appears on it.
func (d *daemon) onTerminal(env string, args ...string) string {
	d.t.Helper()
	outer, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	check(d.t, err)
	defer outer.Close()
	check(d.t, unix.IoctlSetPointerInt(int(outer.Fd()), unix.TIOCSPTLCK, 0))
	check(d.t, unix.IoctlSetWinsize(int(outer.Fd()), unix.TIOCSWINSZ, &unix.Winsize{Row: 24, Col: 80}))
	number, err := unix.IoctlGetInt(int(outer.Fd()), unix.TIOCGPTN)
	check(d.t, err)
	inner, err := os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	check(d.t, err)

	cmd := exec.Command("assertd", args...)
	cmd.Env = append(os.Environ(), "ASSERTD_SOCKET="+d.socket, "TERM=xterm", "NO_COLOR=", env)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = inner, inner, inner
	check(d.t, cmd.Start())
	check(d.t, inner.Close())
	_, _ = outer.WriteString("\x04")
	shown, _ := io.ReadAll(outer) // it ends in an error, when the other side closes
	_ = cmd.Wait()
	return strings.ReplaceAll(string(shown), "\r\n", "\n")
}

// fits reports whether no line is over 80 columns. The tests use one character that takes two.
func fits(shown string) bool {
	return !slices.ContainsFunc(strings.Split(shown, "\n"), func(line string) bool {
		return utf8.RuneCountInString(line)+strings.Count(line, "広") > 80
	})
}

const (
	withColour    = "NO_COLOR="
	withoutColour = "NO_COLOR=1"
	longName      = "a-snap-whose-name-is-as-long-as-can-be"
)

func TestOnATerminal(t *testing.T) {
	t.Parallel()
	d, root := newDaemon(t).start(), testca.Root()
	brand, docs := root.Brand("acme")
	check(t, d.add(append(docs,
		root.Declaration("viewer", "acme"), root.Revision("viewer", "acme", 7),
		root.Declaration(longName, "acme"), root.Revision(longName, "acme", 12345),
		root.NewAccount("wide", "display-name: \x1b[2J"+strings.Repeat("広", 60)),
		brand.Model("box"), brand.Serial("box", "A1"), brand.SystemUser("jo", "box"))...))
	check(t, d.add(root.Revoke(brand)))

	t.Run("everything fits 80 columns", d.fitsEightyColumns)
	t.Run("every help fits, with no word left alone on a line", d.fitsItsHelp)
	t.Run("messages wrap between words, but not within a command", d.wrapsMessages)
	t.Run("keys are made with a sign of life, and listed", d.makesAndListsKeys)
	t.Run("a name outlasts the details", d.namesOutlastDetails)
	t.Run("short ids are taken back", d.takesShortIDsBack)
	t.Run("verdicts have colour", d.coloursVerdicts)
	t.Run("no match says why", d.saysWhyNothingMatches)
	t.Run("waiting for input is said", d.saysThatItWaits)
}

func (d *daemon) fitsEightyColumns(t *testing.T) {
	for _, command := range []string{"explain snap-revision", "explain serial", "list", "show viewer", "show acme", "show box", "show default", "status"} {
		shown := d.onTerminal(withoutColour, strings.Fields(command)...)
		if !fits(shown) || strings.Contains(shown, "\x1b") || strings.HasPrefix(shown, "error") {
			t.Errorf("%s shows:\n%s", command, shown)
		}
	}
}

func (d *daemon) fitsItsHelp(t *testing.T) {
	alone := regexp.MustCompile(`\S\n[a-z]+\n\S`)
	for commands := []*cobra.Command{cli.Root()}; len(commands) > 0; commands = append(commands[1:], commands[0].Commands()...) {
		args := append(strings.Fields(commands[0].CommandPath())[1:], "--help")
		if shown := d.onTerminal(withoutColour, args...); !fits(shown) || alone.MatchString(shown) {
			t.Errorf("%v shows:\n%s", args, shown)
		}
	}
}

func (d *daemon) wrapsMessages(t *testing.T) {
	brand, _ := testca.Root().Brand("acme")
	const message = `error: no snap, account, model, key or validation set is known as "nothing" [assertion-not-found]`
	if shown := d.onTerminal(withoutColour, "show", "nothing"); !strings.HasPrefix(shown, strings.Replace(message, " [", "\n  [", 1)) {
		t.Errorf("it shows:\n%s", shown)
	}
	if piped := d.command(nil, "show", "nothing"); !strings.HasPrefix(piped, message+"\n") {
		t.Errorf("a pipe gets %q", piped)
	}
	model := filepath.Join(t.TempDir(), "model")
	check(t, os.WriteFile(model, brand.Model("box").Bytes(), 0o600))
	if shown := d.onTerminal(withoutColour, "check", model); !strings.Contains(shown, " assertd fetch account-key public-key-sha3-384="+brand.Public.ID()) {
		t.Errorf("it shows:\n%s", shown)
	}
}

func (d *daemon) makesAndListsKeys(t *testing.T) {
	folder := "ASSERTD_KEY_DIR=" + filepath.Join(t.TempDir(), "keys")
	if shown := d.onTerminal(folder, "create-key", "--no-passphrase", "factory-line"); !strings.HasPrefix(shown, "making the key factory-line") {
		t.Errorf("create-key shows:\n%s", shown)
	}
	if shown := d.onTerminal(folder, "keys"); !fits(shown) || !strings.Contains(shown, "…  file\n") {
		t.Errorf("keys shows:\n%s", shown)
	}
}

func (d *daemon) namesOutlastDetails(t *testing.T) {
	if shown := d.onTerminal(withoutColour, "list", "snap-revision"); !strings.Contains(shown, longName+"  12345") {
		t.Errorf("it shows:\n%s", shown)
	}
}

func (d *daemon) takesShortIDsBack(t *testing.T) {
	tree := d.onTerminal(withoutColour, "explain", "snap-revision", "snap-revision=7")
	drawn := regexp.MustCompile(`([a-z-]+) \(([\w/-]+…[\w/-]*)`).FindAllStringSubmatch(tree, -1)
	if len(drawn) < 3 {
		t.Fatalf("too few short ids in:\n%s", tree)
	}
	for _, link := range drawn {
		for _, args := range [][]string{{"show", link[2]}, {"list", link[1], link[2]}, {"explain", link[1], link[2]}} {
			if shown := d.onTerminal(withoutColour, args...); !regexp.MustCompile(`valid|trusted`).MatchString(shown) || strings.Contains(shown, "error") {
				t.Errorf("%v shows:\n%s", args, shown)
			}
		}
	}
}

func (d *daemon) coloursVerdicts(t *testing.T) {
	for command, want := range map[string]string{
		"explain model":      "[key \x1b[31mREVOKED\x1b[0m]",
		"list snap-revision": "\x1b[32mvalid\x1b[0m\n",
		"show box":           "[\x1b[31mrevoked\x1b[0m]",
		"aliases viewer":     "\x1b[31mno\x1b[0m: ",
		"show nothing":       "\x1b[31merror\x1b[0m: ",
	} {
		args := strings.Fields(command)
		if shown := d.onTerminal(withColour, args...); !strings.Contains(shown, want) {
			t.Errorf("%s shows %q, want %q in it", command, shown, want)
		}
		if plain := d.onTerminal(withoutColour, args...) + d.onTerminal("TERM=dumb", args...) + d.command(nil, args...); strings.Contains(plain, "\x1b") {
			t.Errorf("%s has colour where none is wanted: %q", command, plain)
		}
	}
}

func (d *daemon) saysWhyNothingMatches(t *testing.T) {
	viewer := testca.SnapID("viewer")
	for command, want := range map[string]string{
		"known snap-revision snap-name=viewer":         "try: assertd known snap-revision snap-id=" + viewer,
		"known --json snap-revision snap-id=viewer":    `"viewer" is the name of a snap`,
		"list snap-declaration name=viewer":            "try: assertd list snap-declaration snap-name=viewer",
		"explain snap-declaration snap-name=Viewer":    "letter case",
		"export model modle=box":                       "try: assertd export model model=box",
		"known snap-declaration snap-id=" + viewer[:8]: "snap-id=" + viewer,
	} {
		args := strings.Fields(command)
		if shown := d.onTerminal(withoutColour, args...); !strings.Contains(shown, want) {
			t.Errorf("%s shows %q, want %q in it", command, shown, want)
		}
		if piped := d.command(nil, args...); strings.Contains(piped, "no match:") {
			t.Errorf("%s tells a pipe %q", command, piped)
		}
	}
}

func (d *daemon) saysThatItWaits(t *testing.T) {
	const notice = "waiting for standard input"
	for _, command := range []string{"ack -", "lint -", "verify -"} {
		args := strings.Fields(command)
		if shown := d.onTerminal(withoutColour, args...); strings.Count(shown, notice) != 1 {
			t.Errorf("%s shows %q", command, shown)
		}
		if piped := d.command(nil, args...); strings.Contains(piped, notice) {
			t.Errorf("%s tells a pipe %q", command, piped)
		}
	}
}
