package accounts

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/assertd/assertd/internal/durable"
)

const sudoersDir = "/etc/sudoers.d"

// sudoersPath escapes dots, because sudo passes over a file whose name has one.
func sudoersPath(name string) string {
	return filepath.Join(sudoersDir, "create-user-"+strings.ReplaceAll(name, ".", "%2E"))
}

// sudoersLine quotes a name that sudo would take for an address or a digest.
func sudoersLine(name string) string {
	if name[0] <= '9' || name == "sha224" || name == "sha256" || name == "sha384" || name == "sha512" {
		name = `"` + name + `"`
	}
	return name + " ALL=(ALL) NOPASSWD:ALL\n"
}

func grantSudo(name string) error {
	if err := os.MkdirAll(sudoersDir, 0o750); err != nil {
		return err
	}
	return durable.Write(sudoersPath(name), 0o400, durable.Bytes([]byte(sudoersLine(name))))
}

func revokeSudo(name string) error {
	// Looking first lets a rollback succeed where the directory is read-only, or no directory.
	if _, err := os.Lstat(sudoersPath(name)); errors.Is(err, fs.ErrNotExist) || errors.Is(err, unix.ENOTDIR) {
		return nil
	}
	if err := os.Remove(sudoersPath(name)); err != nil {
		return failure(err)
	}
	return failure(durable.SyncDir(sudoersDir))
}

// writeKeys makes authorized_keys hold keys and nothing else, and puts the
// whole new home on disk. No link that the skeleton brought is followed.
func writeKeys(a *account, keys []string) error {
	const dir, file = ".ssh", ".ssh/authorized_keys"
	home, err := os.OpenRoot(a.home)
	if err != nil {
		return err
	}
	defer func() { _ = home.Close() }() // only a handle on the directory
	if info, err := home.Lstat(dir); err != nil || !info.IsDir() {
		if err := errors.Join(home.RemoveAll(dir), home.Mkdir(dir, 0o700)); err != nil {
			return err
		}
	}
	if err := home.RemoveAll(file); err != nil {
		return err
	}
	f, err := home.OpenFile(file, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	if len(keys) > 0 {
		_, err = f.WriteString(strings.Join(keys, "\n") + "\n")
	}
	return errors.Join(err, f.Chown(a.uid, a.gid), home.Chmod(dir, 0o700), home.Lchown(dir, a.uid, a.gid),
		f.Sync(), unix.Syncfs(int(f.Fd())), f.Close())
}
