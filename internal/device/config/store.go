package config

import (
	"errors"
	"io/fs"
	"os"
)

// StoreFile returns the path of the settings that only root may read: a store's address with its password.
func StoreFile() string { return File() + "-store" }

// GetStore is Get for a setting that StoreFile may hold. That file wins over the other, as it does in
// the units, but not over the caller's own environment. It is never exported, so no other program inherits it.
func GetStore(name string) string {
	value, set := Lookup(name)
	if general, inFile := valueInFile(File(), name); set && (!inFile || value != general) {
		return value
	}
	if own, inFile := valueInFile(StoreFile(), name); inFile {
		return own
	}
	return value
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
	return InFile(file, name)
}
