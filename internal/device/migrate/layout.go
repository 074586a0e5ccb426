package migrate

import (
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/mend"
	"github.com/assertd/assertd/internal/format/schema"
)

const (
	treeName = "asserts-v0"
	// stickFile grants logins, which is for auto-import to judge.
	stickFile = "auto-import.assert"
)

// stateTree returns where the folder has snapd's database, or "" if it has none.
func (f *Folder) stateTree() string {
	// Ubuntu Core keeps a second database, with the serial, in save/device.
	for _, tree := range []string{"assertions/" + treeName, treeName, "device/" + treeName} {
		if f.isFolder(tree) {
			return tree
		}
	}
	// The database itself, a part of it, or a copy under another name.
	if slices.Contains(strings.Split(f.realPath(), "/"), treeName) || slices.ContainsFunc(schema.Names(), f.holdsActive) {
		return "."
	}
	return ""
}

// holdsActive reports whether a folder has, at any depth, a file of snapd's database.
func (f *Folder) holdsActive(top string) (found bool) {
	if f.isFolder(top) {
		_ = fs.WalkDir(f.root.FS(), top, func(name string, _ fs.DirEntry, _ error) error { // reading reports what fails
			if found = isActive(name); found {
				return fs.SkipAll
			}
			return nil
		})
	}
	return found
}

func isActive(name string) bool {
	format, ok := strings.CutPrefix(path.Base(name), "active")
	return ok && (format == "" || isFormatSuffix(format))
}

func isFormatSuffix(s string) bool {
	digits, dotted := strings.CutPrefix(s, ".")
	return dotted && digits != "" && strings.Trim(digits, "0123456789") == ""
}

func (f *Folder) isFolder(name string) bool {
	info, err := f.root.Stat(name)
	return err == nil && info.IsDir()
}

// realPath names the folder, even if it was given as "." or through a link.
func (f *Folder) realPath() string {
	dir, _ := filepath.Abs(f.root.Name()) // without it, the content alone decides
	if resolved, err := filepath.EvalSymlinks(dir); err == nil {
		return resolved
	}
	return dir
}

// entries lists a folder, by the names that the root knows.
func (f *Folder) entries(dir string) (names []string) {
	entries, err := fs.ReadDir(f.root.FS(), dir)
	if err != nil && !f.handled[dir] {
		f.leave(dir, bundle.Unreadable(dir, err))
	}
	for _, entry := range entries {
		names = append(names, path.Join(dir, entry.Name()))
	}
	return names
}

// readSeed reads a seed with or without a grade, its systems, one of them, or a folder of assertion files.
func (f *Folder) readSeed() {
	f.Layout = "seed"
	switch filepath.Base(f.realPath()) {
	case "assertions":
		f.readFlat(".")
	case "systems":
		f.readSystems(".")
		f.readSystem(".")
	default:
		if f.isFolder("seed") { // a state folder on which snapd has not run yet
			f.readSystems("seed/systems")
			f.readSystem("seed")
		}
		f.readSystems("systems")
		f.readSystem(".")
	}
}

func (f *Folder) readSystems(dir string) {
	if !f.isFolder(dir) {
		return
	}
	for _, system := range f.entries(dir) {
		if f.isFolder(system) {
			f.readSystem(system)
		} else {
			f.readLoose(system)
		}
	}
}

// readSystem reads the places that are meant for assertions, and then the other files that turn out to hold some.
func (f *Folder) readSystem(dir string) {
	for _, part := range []string{"model", "assertions"} {
		if top := path.Join(dir, part); f.has(top) {
			f.readFlat(top)
		}
	}
	for _, name := range f.entries(dir) {
		f.readLoose(name)
	}
}

// readFlat reads a file, or the files directly in a folder. Deeper down, snapd may have private keys.
func (f *Folder) readFlat(top string) {
	f.walk(top, func(name string) {
		if name == top || path.Dir(name) == top {
			f.readAssertions(name)
		} else {
			f.leave(name, fault.Refuse(Stray, "a seed keeps no assertions in subfolders"))
		}
	})
}

// readLoose reads a file that need not hold assertions. If it holds none, listRest names it.
func (f *Folder) readLoose(name string) {
	if f.handled[name] {
		return
	}
	data, written, err := f.readFile(name, bundle.SlurpAssertions)
	switch {
	case fault.Is(err, fault.Unreadable):
		f.leave(name, err)
	case err != nil || !holdsAssertions(data):
	case path.Base(name) == stickFile:
		f.leave(name, fault.Refuse(Stray, "it grants logins, and is no part of the seed's own assertions").
			Next("if they are wanted, use assertd auto-import --dir, or assertd ack"))
	default:
		f.takeAll(name, data, written)
	}
}

// holdsAssertions is true for damaged ones too, but not for those that show through a database or an image.
func holdsAssertions(data []byte) bool {
	const head = 1 << 10
	if text, _ := mend.Text(data[:min(len(data), head)]); len(text) == 0 || slices.Contains(text, 0) {
		return false
	}
	_, err := bundle.Read("", slices.Clone(data))
	return !fault.Is(err, bundle.NoAssertions)
}

// listRest names what nothing has read, so that no file is passed over in silence.
func (f *Folder) listRest() {
	entered := map[string]bool{}
	for name := range f.handled {
		for ; name != "."; name = path.Dir(name) {
			entered[path.Dir(name)] = true
		}
	}
	var list func(dir string)
	list = func(dir string) {
		for _, name := range f.entries(dir) {
			switch {
			case f.handled[name]:
			case entered[name]:
				list(name)
			case f.isFolder(name):
				f.NotRead = append(f.NotRead, name+"/")
			default:
				f.NotRead = append(f.NotRead, name)
			}
		}
	}
	if !f.handled["."] {
		list(".")
	}
}
