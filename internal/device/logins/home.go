package logins

import (
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/wire"
)

// A home is its user's to fill with links and pipes, so root works in it only through an os.Root.

const keysFile = ".ssh/authorized_keys"

func (a *account) owns(info fs.FileInfo) bool { return int(info.Sys().(*syscall.Stat_t).Uid) == a.uid }

// inHome runs fn in the account's home, if that is the account's own.
func (a *account) inHome(fn func(home *os.Root) error) error {
	home, err := os.OpenRoot(a.home)
	if err != nil {
		return err
	}
	defer func() { _ = home.Close() }() // only a handle on the directory
	if info, err := home.Stat("."); err != nil || !a.owns(info) {
		return errors.Join(err, errors.New(a.home+" does not belong to "+a.name))
	}
	return fn(home)
}

// place replaces a file one folder below the home, and puts the whole home on disk. A link in its way is not followed.
func (a *account) place(home *os.Root, name, text string) error {
	dir, draft := path.Dir(name), name+".assertd"
	if info, err := home.Lstat(dir); err != nil || !info.IsDir() {
		if err := errors.Join(home.RemoveAll(dir), home.Mkdir(dir, 0o700)); err != nil {
			return err
		}
	}
	if info, err := home.Lstat(name); err == nil && info.IsDir() {
		_ = home.RemoveAll(name) // the rename reports it
	}
	_ = home.RemoveAll(draft) // and the next line this
	f, err := home.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = f.WriteString(text)
	if err = errors.Join(err, f.Chown(a.uid, a.gid), home.Chmod(dir, 0o700), home.Lchown(dir, a.uid, a.gid), f.Sync()); err == nil {
		err = errors.Join(home.Rename(draft, name), unix.Syncfs(int(f.Fd())))
	}
	return errors.Join(err, f.Close())
}

func lines(all []string) string {
	if len(all) == 0 {
		return ""
	}
	return strings.Join(all, "\n") + "\n"
}

// writeKeys leaves keys as the only ones that sshd will find.
func writeKeys(a *account, keys []string) error {
	return a.inHome(func(home *os.Root) error {
		if err := a.place(home, keysFile, lines(keys)); err != nil {
			return err
		}
		return errors.Join(home.RemoveAll(keysFile+"2"), home.RemoveAll(".ssh/rc"))
	})
}

// replaceKeys puts keys in the place of old, and keeps the lines that the user has added.
func replaceKeys(a *account, old, keys []string) error {
	return a.inHome(func(home *os.Root) error {
		kept, granted := slices.Clone(keys), slices.Concat(old, keys)
		for line := range strings.Lines(a.readKeys(home)) {
			line = strings.TrimSuffix(line, "\n")
			if !slices.ContainsFunc(granted, func(key string) bool { return policy.SameSSHKey(key, line) }) {
				kept = append(kept, line)
			}
		}
		return a.place(home, keysFile, lines(kept))
	})
}

// readKeys reads only a plain file of the user's own, lest a hard link copy a secret to where the user can read it.
func (a *account) readKeys(home *os.Root) string {
	f, err := home.OpenFile(keysFile, os.O_RDONLY|unix.O_NONBLOCK, 0)
	if err != nil {
		return ""
	}
	defer f.Close()
	if info, err := f.Stat(); err != nil || !info.Mode().IsRegular() || !a.owns(info) {
		return ""
	}
	text, _ := io.ReadAll(io.LimitReader(f, limits.AuthorizedKeys))
	return string(text)
}

// writeIdentity writes what snap whoami reads. It has no token.
func writeIdentity(a *account, u wire.User) error {
	text, err := json.Marshal(struct {
		ID       int    `json:"id"`
		Username string `json:"username"`
		Email    string `json:"email"`
	}{u.ID, u.Username, u.Email})
	if err != nil {
		return err
	}
	return a.inHome(func(home *os.Root) error { return a.place(home, ".snap/auth.json", string(text)+"\n") })
}

// deleteFiles deletes the home and the mailbox of an account that is gone, if they were its own and nobody else lives there.
func deleteFiles(a *account) error {
	var errs []error
	for _, name := range []string{a.home, filepath.Join("/var/mail", a.name)} {
		info, err := os.Lstat(name)
		switch {
		case err != nil:
		case a.owns(info) && !housesAnother(name):
			errs = append(errs, os.RemoveAll(name))
		case name == a.home:
			errs = append(errs, errors.New(name+" is not the user's alone, and is left in place"))
		}
	}
	return errors.Join(errs...)
}

func housesAnother(dir string) bool {
	const homeField = 5
	for _, file := range []string{"/etc/passwd", extraDir + "/passwd"} {
		t, _ := readTable(file)
		for _, row := range t {
			if len(row) > homeField && strings.HasPrefix(filepath.Clean(row[homeField])+"/", strings.TrimSuffix(filepath.Clean(dir), "/")+"/") {
				return true
			}
		}
	}
	return false
}
