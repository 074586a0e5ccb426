package logins

import (
	"errors"
	"io/fs"
	"os"
	"strings"

	"github.com/assertd/assertd/internal/device/config"
)

// Where the operator says whether auto-import may create accounts.
const (
	AutomaticVariable = config.StickUsersVariable
	ConfigFile        = "/etc/default/assertd"
)

// AutomaticAllowed reports whether auto-import may create accounts. It may if the
// setting is yes, or if there is neither the setting nor a settings file.
func AutomaticAllowed() bool { return automaticAllowed(config.File()) }

func automaticAllowed(file string) bool {
	if value, set := config.LookupIn(file, AutomaticVariable); set {
		return strings.EqualFold(value, "yes")
	}
	_, err := os.Lstat(file)
	return errors.Is(err, fs.ErrNotExist)
}
