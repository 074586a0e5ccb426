package config

import (
	"os"
	"path/filepath"
	"strings"
)

// ServeVariable holds more options for the daemon.
const ServeVariable = "ASSERTD_SERVE_OPTIONS"

// ServeTrust returns the values of --trust among the daemon's options.
func ServeTrust() (values []string) {
	options := splitWords(Get(ServeVariable))
	for i, option := range options {
		if value, found := strings.CutPrefix(option, "--trust="); found {
			values = append(values, value)
		} else if option == "--trust" && i+1 < len(options) {
			values = append(values, options[i+1])
		}
	}
	return values
}

// splitWords splits a variable as ExecStart= does: at white space outside quotes.
func splitWords(text string) (words []string) {
	var (
		word  []rune
		quote rune
	)
	for _, r := range text + " " {
		switch {
		case quote != 0 && r == quote:
			quote = 0
		case quote == 0 && (r == '"' || r == '\''):
			quote = r
		case quote != 0 || !strings.ContainsRune(" \t\r\n", r):
			word = append(word, r)
		case len(word) > 0:
			words, word = append(words, string(word)), nil
		}
	}
	return words
}

// RootName reports whether a file of this name counts in a folder of roots. What
// an editor, dpkg or a careful operator leaves behind, such as acme.root.old, does not.
func RootName(name string) bool {
	extension := filepath.Ext(name)
	return !strings.HasPrefix(name, ".") && (extension == ".root" || extension == ".assert")
}

// RootFiles returns the paths of the roots in a folder, and those of what else is in view there.
func RootFiles(dir string) (roots, others []string, err error) {
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		if path := filepath.Join(dir, entry.Name()); RootName(entry.Name()) {
			roots = append(roots, path)
		} else if !strings.HasPrefix(entry.Name(), ".") {
			others = append(others, path)
		}
	}
	return roots, others, err
}
