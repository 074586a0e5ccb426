package logins

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/assertd/assertd/internal/durable"
	"github.com/assertd/assertd/internal/policy"
)

// extraDir holds accounts on systems whose /etc is read-only. Its files are edited here
// because only Ubuntu's useradd can write them, and not even its chpasswd.
const extraDir = "/var/lib/extrausers"

// The ids that people's accounts get.
const firstID, lastID = 1000, 60000

func usesExtrausers() bool {
	if info, err := os.Stat(extraDir); err != nil || !info.IsDir() {
		return false
	}
	config, _ := os.ReadFile("/etc/nsswitch.conf") // without one, only /etc counts
	for line := range strings.Lines(string(config)) {
		line, _, _ = strings.Cut(line, "#")
		if database, sources, _ := strings.Cut(line, ":"); strings.TrimSpace(database) == "passwd" {
			return slices.Contains(strings.Fields(sources), "extrausers")
		}
	}
	return false
}

// addExtra writes passwd first, and deleteExtra deletes from it last: that line is what shows the rest to be ours.
func (s *system) addExtra(l *policy.Login) error {
	id, err := s.freeID()
	if err != nil {
		return err
	}
	name, number, home := l.Username, strconv.Itoa(id), s.home(l.Username)
	err = setExtraRows(name,
		extraRow{"passwd", []string{name, "x", number, number, comment(l), home, shell()}},
		extraRow{"group", []string{name, "x", number, ""}})
	if err != nil {
		return err
	}
	if err := os.Mkdir(home, 0o700); err != nil {
		return err
	}
	if _, err := os.Stat("/etc/skel"); err == nil {
		if err := s.run("", "cp", "-a", "/etc/skel/.", home); err != nil {
			return errors.Join(err, os.RemoveAll(home))
		}
	}
	return filepath.WalkDir(home, func(path string, _ fs.DirEntry, err error) error {
		return errors.Join(err, os.Lchown(path, id, id))
	})
}

// freeID returns a number above every person's uid and gid, so that the account inherits nobody's files.
func (s *system) freeID() (int, error) {
	id := max(firstID, s.ledger.lastUID()+1)
	for _, path := range []string{"/etc/passwd", "/etc/group", extraDir + "/passwd", extraDir + "/group"} {
		t, err := readTable(path)
		if err != nil {
			return 0, err
		}
		for _, row := range t {
			if n, _ := strconv.Atoi(row[min(2, len(row)-1)]); n < lastID {
				id = max(id, n+1)
			}
		}
	}
	for ; id < lastID; id++ {
		isUser, userErr := s.known("passwd", strconv.Itoa(id))
		isGroup, groupErr := s.known("group", strconv.Itoa(id))
		if err := errors.Join(userErr, groupErr); err != nil || !isUser && !isGroup {
			return id, err
		}
	}
	return 0, errors.New("no user id is free")
}

func setExtraPassword(l *policy.Login) error {
	changed := "" // day 0 would demand a change, and is today on a device with no clock
	if today := time.Now().Unix() / secondsPerDay; l.ForceChange {
		changed = "0"
	} else if today > 0 {
		changed = strconv.FormatInt(today, 10)
	}
	row := []string{l.Username, shadowHash(l), changed, "0", "99999", "7", "", expiryDay(l.Expiration), ""}
	if old, err := (&account{name: l.Username, extra: true}).shadow(); err == nil {
		row[shadowExpiry] = old[shadowExpiry] // it may be locked
	}
	return setExtraRows(l.Username, extraRow{"shadow", row})
}

func deleteExtra(a *account) error {
	return setExtraRows(a.name, extraRow{file: "shadow"}, extraRow{file: "gshadow"}, extraRow{file: "group"}, extraRow{file: "passwd"})
}

// extraRow is a user's line in one file of extrausers. Without fields, it is the lack of one.
type extraRow struct {
	file   string
	fields []string
}

// setExtraRows changes the files in order, under the lock that the password tools take.
func setExtraRows(name string, rows ...extraRow) error {
	lock, err := waitForLock(context.Background(), filepath.Join(extraDir, ".pwd.lock"), func(fd uintptr) error {
		return unix.FcntlFlock(fd, unix.F_SETLK, &unix.Flock_t{Type: unix.F_WRLCK})
	})
	if err != nil {
		return err
	}
	defer lock.Close()
	for _, row := range rows {
		if err := row.write(name); err != nil {
			return err
		}
	}
	return nil
}

func (r extraRow) write(name string) error {
	path := filepath.Join(extraDir, r.file)
	t, err := readTable(path)
	if err != nil || r.fields == nil && t.row(name) == nil {
		return err
	}
	var text strings.Builder
	for _, row := range append(slices.DeleteFunc(t, func(row []string) bool { return row[0] == name }), r.fields) {
		if row != nil {
			text.WriteString(strings.Join(row, ":") + "\n")
		}
	}
	mode, gid := r.permissions()
	if err := durable.Write(path, mode, durable.Bytes([]byte(text.String()))); err != nil {
		return err
	}
	return os.Chown(path, 0, gid)
}

// permissions are those that the file has, or else those of its namesake in /etc. Hashes are never for all to read.
func (r extraRow) permissions() (mode fs.FileMode, gid int) {
	mode = 0o644
	for _, dir := range []string{"/etc", extraDir} {
		if info, err := os.Stat(filepath.Join(dir, r.file)); err == nil {
			mode, gid = info.Mode().Perm(), int(info.Sys().(*syscall.Stat_t).Gid)
		}
	}
	if strings.HasSuffix(r.file, "shadow") {
		mode &^= 0o007
	}
	return mode, gid
}
