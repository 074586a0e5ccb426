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

// assignment returns the last value that a file of NAME=VALUE lines gives
// to name. A line that starts with the name but is garbled gives it "".
func assignment(text, name string) (value string, set bool) {
	for line := range strings.Lines(strings.TrimPrefix(text, "\ufeff")) {
		words := strings.Fields(strings.Replace(line, "=", " = ", 1))
		if len(words) > 0 && words[0] == "export" {
			words = words[1:]
		}
		if len(words) == 0 || !strings.EqualFold(strings.TrimSuffix(words[0], ":"), name) {
			continue
		}
		value, set = "", true
		if len(words) == 3 && words[0] == name && words[1] == "=" {
			value = strings.Trim(words[2], `"'`)
		}
	}
	return value, set
}
