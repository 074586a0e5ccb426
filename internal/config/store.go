package config

import (
	"errors"
	"io/fs"
	"os"
)

// StoreFile returns the path of the settings that only root may read: a store's address with its password.
func StoreFile() string { return File() + "-store" }

// GetStore is Get for a setting that StoreFile may hold. That file wins over the other, as it does in the units.
func GetStore(name string) string {
	if value, set := LookupIn(StoreFile(), name); set {
		return value
	}
	return Get(name)
}

// StoreFileClosed reports whether there is a StoreFile that this process may not read.
func StoreFileClosed() bool {
	if _, err := os.Stat(StoreFile()); err != nil {
		return false
	}
	_, err := os.ReadFile(StoreFile())
	return errors.Is(err, fs.ErrPermission)
}

// InTheOpen returns the value that a file gives a setting, if every user can read that file.
func InTheOpen(file, name string) string {
	const others = 0o004
	if info, err := os.Stat(file); err != nil || info.Mode()&others == 0 {
		return ""
	}
	text, _ := os.ReadFile(file) // as in Lookup
	value, _ := valueIn(string(text), name)
	return value
}
