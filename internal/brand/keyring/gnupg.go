package keyring

import (
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/term"

	"github.com/assertd/assertd/internal/fault"
)

// gnupg is the home in which snap create-key keeps keys. A key's name is its whole user id.
type gnupg struct{ Config }

func (g *gnupg) String() string { return g.GnuPGHome }

func (g *gnupg) program() string {
	if g.GnuPGProgram != "" {
		return g.GnuPGProgram
	}
	if _, err := exec.LookPath("gpg1"); err == nil {
		return "gpg1"
	}
	return "gpg"
}

func (g *gnupg) command(args ...string) *exec.Cmd {
	return exec.Command(g.program(), append([]string{"--homedir", g.GnuPGHome, "-q", "--no-auto-check-trustdb"}, args...)...)
}

func (g *gnupg) query(purpose string, args ...string) ([]byte, error) {
	output, err := run(g.command(append([]string{"--batch"}, args...)...), purpose, nil)
	if err != nil {
		return nil, err.Next("check the GnuPG home %s, or name another with SNAP_GNUPG_HOME", g.GnuPGHome)
	}
	return output, nil
}

// inUse keeps gpg away from a home that is absent or empty, which it would set up.
func (g *gnupg) inUse() bool {
	entries, err := os.ReadDir(g.GnuPGHome)
	if errors.Is(err, fs.ErrNotExist) || err == nil && len(entries) == 0 {
		return false
	}
	if err == nil {
		_, err = exec.LookPath(g.program())
	}
	if err != nil {
		g.Warn("the keys in %s are left out: %v", g.GnuPGHome, err)
	}
	return err == nil
}

type gnupgKey struct{ name, fingerprint string }

func (g *gnupg) listing() ([]gnupgKey, error) {
	if !g.inUse() {
		return nil, nil
	}
	output, err := g.query("list its keys", "--list-secret-keys", "--fingerprint", "--with-colons", "--fixed-list-mode")
	return parseListing(string(output)), err
}

// parseListing takes, of each RSA primary key, the fingerprint and the last user id.
func parseListing(text string) []gnupgKey {
	const algorithm, value, rsa = 3, 9, "1"
	var keys []gnupgKey
	primary := false
	for line := range strings.Lines(text) {
		fields := strings.Split(line, ":")
		switch record := fields[0]; {
		case len(fields) <= value:
		case record == "sec" || record == "ssb":
			if primary = record == "sec" && fields[algorithm] == rsa; primary {
				keys = append(keys, gnupgKey{})
			}
		case primary && record == "fpr":
			keys[len(keys)-1].fingerprint = fields[value]
		case primary && record == "uid":
			keys[len(keys)-1].name = strings.NewReplacer(`\x3a`, ":", `\x5c`, `\`).Replace(fields[value])
		}
	}
	return keys
}

func (g *gnupg) list() ([]*Key, error) {
	listed, err := g.listing()
	keys := make([]*Key, len(listed))
	for i := 0; err == nil && i < len(listed); i++ {
		keys[i], err = g.load(listed[i])
	}
	return keys, err
}

func (g *gnupg) find(name string) (*Key, error) {
	listed, err := g.listing()
	listed = slices.DeleteFunc(listed, func(k gnupgKey) bool { return k.name != name })
	switch len(listed) {
	case 0:
		return nil, err
	case 1:
		return g.load(listed[0])
	}
	return nil, fault.Refuse(UnusableKey, "%d keys in %s are named %s", len(listed), g.GnuPGHome, fault.Quote(name)).
		With("name", name).Next("give them different user ids with gpg --edit-key")
}

func (g *gnupg) load(k gnupgKey) (*Key, error) {
	export, err := g.query("export the key "+fault.Quote(k.name),
		"--no-armor", "--export", "--export-options", "export-minimal,export-clean,no-export-attributes", "0x"+k.fingerprint)
	if err != nil {
		return nil, err
	}
	key := &Key{Name: k.name, Source: GnuPG}
	if key.Public, err = decodePublic(export); err != nil {
		return nil, fault.Fail(Failed, "gpg's export of the key %s cannot be read: %v", fault.Quote(k.name), err).Next("check the key with gpg --list-keys")
	}
	key.sign = func(content []byte) ([]byte, error) {
		output, err := g.sign(k, content)
		if err != nil {
			return nil, err
		}
		return key.detached(output)
	}
	return key, nil
}

func (g *gnupg) sign(k gnupgKey, content []byte) ([]byte, error) {
	// The "!" keeps gpg from preferring a subkey, and the rest overrides gpg.conf.
	cmd := g.command("--no-armor", "--no-textmode", "--digest-algo", "SHA512", "--local-user", "0x"+k.fingerprint+"!")
	if tty := terminalName(); tty != "" && os.Getenv("GPG_TTY") == "" {
		cmd.Env = append(os.Environ(), "GPG_TTY="+tty)
	}
	if g.Passphrase != nil {
		pipe, err := g.passPassphrase(cmd)
		if err != nil {
			return nil, err
		}
		defer pipe.Close()
	}
	cmd.Args = append(cmd.Args, "--detach-sign")
	output, err := run(cmd, "sign with the key "+fault.Quote(k.name), content)
	if err != nil {
		return nil, err.Next("if the key has a passphrase, type it on a terminal or give the right one with --passphrase-file")
	}
	return output, nil
}

// passPassphrase hands the passphrase over on a pipe, which the caller closes.
func (g *gnupg) passPassphrase(cmd *exec.Cmd) (*os.File, error) {
	r, w, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	go func() {
		_, _ = w.Write(g.Passphrase) // gpg reports one that did not arrive
		_ = w.Close()
	}()
	cmd.ExtraFiles = []*os.File{r}
	cmd.Args = append(cmd.Args, "--batch", "--passphrase-fd", "3")
	if g.hasLoopback() {
		cmd.Args = append(cmd.Args, "--pinentry-mode", "loopback")
	}
	return r, nil
}

// hasLoopback asks the program, whose name does not tell: before 2.1, GnuPG refuses --pinentry-mode.
func (g *gnupg) hasLoopback() bool {
	options, err := g.query("list its options", "--dump-options")
	return err != nil || slices.Contains(strings.Fields(string(options)), "--pinentry-mode")
}

// terminalName tells pinentry where to ask. Standard input may well be the JSON.
func terminalName() string {
	for fd := range 3 {
		if term.IsTerminal(fd) {
			name, _ := os.Readlink("/proc/self/fd/" + strconv.Itoa(fd))
			return name
		}
	}
	return ""
}
