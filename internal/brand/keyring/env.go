package keyring

import (
	"cmp"
	"os"
	"os/user"
	"path/filepath"

	"github.com/assertd/assertd/internal/fault"
)

// FromEnvironment returns the places that the environment names, with snap's defaults for snap's variables.
func FromEnvironment() (Config, error) {
	home := os.Getenv("HOME")
	if home == "" {
		if me, err := user.Current(); err == nil {
			home = me.HomeDir
		}
	}
	data := os.Getenv("XDG_DATA_HOME")
	if !filepath.IsAbs(data) { // XDG says to ignore a relative one
		data = under(home, ".local/share")
	}
	c := Config{
		Dir:          cmp.Or(os.Getenv("ASSERTD_KEY_DIR"), under(data, "assertd/keys")),
		GnuPGHome:    cmp.Or(os.Getenv("SNAP_GNUPG_HOME"), under(cmp.Or(sudoerHome(), home), ".snap/gnupg")),
		GnuPGProgram: os.Getenv("SNAP_GNUPG_CMD"),
		Manager:      os.Getenv("SNAPD_EXT_KEYMGR"),
	}
	if c.Dir == "" {
		return c, fault.Usage("there is no home folder to keep keys in").Next("set ASSERTD_KEY_DIR or HOME")
	}
	return c, nil
}

func under(dir, path string) string {
	if dir == "" {
		return ""
	}
	return filepath.Join(dir, path)
}

func sudoerHome() string {
	if name := os.Getenv("SUDO_USER"); name != "" && os.Geteuid() == 0 {
		if sudoer, err := user.Lookup(name); err == nil {
			return sudoer.HomeDir
		}
	}
	return ""
}
