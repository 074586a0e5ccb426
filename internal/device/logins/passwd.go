package logins

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/wire"
)

// account is a line of passwd.
type account struct {
	name, comment, home string
	uid, gid            int
	extra               bool
}

// madeFor tells our account from a later one of the same name, which may well get the same uid.
// The first part of the comment is the email address, which by default only root can change.
func (a *account) madeFor(u wire.User) bool {
	first, _, _ := strings.Cut(a.comment, ",")
	return a.uid > 0 && (u.UID == 0 || u.UID == a.uid) && first == commentPart(u.Email)
}

// The fields of shadow.
const shadowPassword, shadowExpiry, shadowFields = 1, 7, 9

// shadow returns the account's line.
func (a *account) shadow() ([]string, error) {
	dir := "/etc"
	if a.extra {
		dir = extraDir
	}
	t, err := readTable(filepath.Join(dir, "shadow"))
	if row := t.row(a.name); len(row) == shadowFields || err != nil {
		return row, err
	}
	return nil, fault.Fail(ToolFailure, "%s/shadow has no sound line for %q", dir, a.name).Next("check it with pwck")
}

func comment(l *policy.Login) string { return commentPart(l.Email) + "," + commentPart(l.Name) }

// commentPart turns what passwd or a terminal would act on into spaces.
func commentPart(text string) string {
	words := strings.FieldsFunc(text, func(r rune) bool { return r == ':' || r == ',' || r == ' ' || !unicode.IsGraphic(r) })
	text = strings.Join(words, " ")
	return strings.ToValidUTF8(text[:min(len(text), limits.UserComment)], "")
}

// table is passwd, group or shadow: lines of fields.
type table [][]string

// readTable takes a missing file for an empty one.
func readTable(path string) (table, error) {
	text, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, failure(err)
	}
	var t table
	for line := range strings.Lines(string(text)) {
		t = append(t, strings.Split(strings.TrimSuffix(line, "\n"), ":"))
	}
	return t, nil
}

func (t table) row(name string) []string {
	if i := slices.IndexFunc(t, func(row []string) bool { return row[0] == name }); i >= 0 {
		return t[i]
	}
	return nil
}

// localRow finds a name in /etc or in extrausers.
func localRow(database, name string) (row []string, extra bool, err error) {
	for _, dir := range []string{"/etc", extraDir} {
		t, err := readTable(filepath.Join(dir, database))
		if row := t.row(name); row != nil || err != nil {
			return row, dir == extraDir, err
		}
	}
	return nil, false, nil
}

// findAccount returns the local account of that name, or nil.
func findAccount(name string) (*account, error) {
	row, extra, err := localRow("passwd", name)
	if row == nil {
		return nil, err
	}
	a := &account{name: name, extra: extra}
	if len(row) == 7 { // a garbled line is left with uid 0, and so is never ours
		a.uid, _ = strconv.Atoi(row[2])
		a.gid, _ = strconv.Atoi(row[3])
		a.comment, a.home = row[4], row[5]
	}
	return a, nil
}

// known reports whether a name or number is in passwd or group. It asks
// getent too, because a static program cannot see LDAP and its like.
func (s *system) known(database, key string) (bool, error) {
	if row, _, err := localRow(database, key); row != nil || err != nil {
		return true, err
	}
	if _, err := findTool("getent"); err != nil {
		return false, nil //nolint:nilerr // a system without getent has only the files
	}
	err := s.run("", "getent", database, key)
	if exitStatus(err) == "2" {
		return false, nil
	}
	return true, err
}
