package logins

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
	return durable.Write(sudoersPath(name), 0o440, durable.Bytes([]byte(sudoersLine(name))))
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
