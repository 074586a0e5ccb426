package accounts

import (
	"errors"
	"io/fs"
	"os"
	"strings"
)

// Where the operator says whether auto-import may create accounts.
const (
	AutomaticVariable = "ASSERTD_AUTO_IMPORT_USERS"
	ConfigFile        = "/etc/default/assertd"
)

// AutomaticAllowed reports whether auto-import may create accounts. It may if
// the configuration says yes or says nothing; whatever is unclear counts as no.
func AutomaticAllowed() bool { return automaticAllowed(ConfigFile) }

func automaticAllowed(file string) bool {
	value, set := os.LookupEnv(AutomaticVariable)
	if !set {
		text, err := os.ReadFile(file)
		if err != nil {
			_, linkErr := os.Lstat(file)
			return errors.Is(linkErr, fs.ErrNotExist)
		}
		value, set = assignment(string(text), AutomaticVariable)
	}
	return !set || strings.EqualFold(value, "yes")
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
