// Package config is what the operator has set under /etc: the settings file that the units read,
// and the folder of private roots. Start with Get.
package config

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
)

// DirVariable names a folder that takes the place of /etc.
const DirVariable = "ASSERTD_SYSCONFDIR"

func etc() string { return cmp.Or(os.Getenv(DirVariable), "/etc") }

// File returns the path of the settings file.
func File() string { return filepath.Join(etc(), "default/assertd") }

// RootsDir returns the folder of the roots that are trusted beside the built-in ones.
func RootsDir() string { return filepath.Join(etc(), "assertd/roots.d") }

// Lookup returns a setting from the environment or, failing that, from the file.
func Lookup(name string) (value string, set bool) { return LookupIn(File(), name) }

// LookupIn is Lookup with another file.
func LookupIn(file, name string) (value string, set bool) {
	if value, set = os.LookupEnv(name); set {
		return value, true
	}
	return valueInFile(file, name)
}

// Get is Lookup in the shape of os.Getenv.
func Get(name string) string {
	value, _ := Lookup(name)
	return value
}

// Export puts the file's settings into the environment, as systemd does for a unit,
// except that what is already set there stays. Call it before anything reads a setting.
func Export() {
	text, _ := os.ReadFile(File())
	for _, a := range slices.Backward(parse(string(text))) { // the last one counts
		// What StoreFile sets wins too, and is kept from the programs that a command starts.
		if _, set := LookupIn(StoreFile(), a.name); !set && a.name != DirVariable && variableName(a.name) {
			_ = os.Setenv(a.name, a.value) // systemd also drops a value that it cannot pass on
		}
	}
}

func variableName(name string) bool {
	return name != "" && !strings.ContainsFunc(name, func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// StickUsersVariable says whether a stick may make accounts.
const StickUsersVariable = "ASSERTD_AUTO_IMPORT_USERS"

// InFile returns a setting as a file has it, whatever the environment says.
func InFile(file, name string) string {
	value, _ := valueInFile(file, name)
	return value
}

func valueInFile(file, name string) (value string, set bool) {
	text, _ := os.ReadFile(file) // one that cannot be read sets nothing
	return valueIn(string(text), name)
}
