package logins

import (
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/assertd/assertd/internal/durable"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/wire"
)

const ledgerDir = "/var/lib/assertd-logins"

// ledger is root's own copy of the records, one NAME.json each. It stays with the accounts
// when the database is put back to an earlier day, so where the two differ, it is right.
type ledger string

// The ledger's other files.
const (
	lastUIDFile = "last-uid"
	// completeFile tells the timer's unit that every recorded account has its copy.
	completeFile = "complete"
)

func (l ledger) path(name string) string { return filepath.Join(string(l), name) }

func (l ledger) write(name string, text []byte) error {
	if err := os.MkdirAll(string(l), 0o700); err != nil {
		return failure(err)
	}
	return failure(durable.Write(l.path(name), 0o600, durable.Bytes(text)))
}

func (l ledger) put(login wire.Login) error {
	login.User = login.User.Recorded()
	text, err := json.Marshal(login)
	if err != nil {
		return err
	}
	return l.write(login.User.Username+".json", text)
}

func (l ledger) drop(username string) error {
	if _, err := os.Lstat(l.path(username + ".json")); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return failure(errors.Join(os.Remove(l.path(username+".json")), durable.SyncDir(string(l))))
}

func (l ledger) all() (logins []wire.Login) {
	names, _ := filepath.Glob(l.path("*.json"))
	for _, name := range names {
		var login wire.Login
		if text, err := os.ReadFile(name); err == nil && json.Unmarshal(text, &login) == nil {
			logins = append(logins, login)
		}
	}
	slices.SortFunc(logins, func(a, b wire.Login) int { return a.User.ID - b.User.ID })
	return logins
}

// lastUID is the highest uid that an account of ours has had; 0 if none has.
func (l ledger) lastUID() int {
	text, _ := os.ReadFile(l.path(lastUIDFile))
	uid, _ := strconv.Atoi(strings.TrimSpace(string(text)))
	return uid
}

// spend keeps uid from being given out again, to inherit the files and any process that is left.
func (l ledger) spend(uid int) error {
	if uid <= l.lastUID() || uid >= lastID {
		return nil
	}
	return l.write(lastUIDFile, []byte(strconv.Itoa(uid)+"\n"))
}

// Users returns the records. Run by root, it first gives the database those that it has lost.
func (m Manager) Users(ctx context.Context) ([]wire.User, error) {
	if sys := thisSystem(); os.Geteuid() == 0 && len(sys.ourAccounts()) > 0 {
		if err := sys.lock(ctx); err != nil {
			return nil, err
		}
		defer sys.unlock()
		reviews, err := m.recognise(ctx, sys)
		return usersOf(reviews), err
	}
	return m.Records.Users(ctx)
}

// Recognise is for a command that says whether the device is managed. It leaves any failure for that command to meet.
func (m Manager) Recognise(ctx context.Context) {
	if os.Geteuid() == 0 && len(thisSystem().ourAccounts()) > 0 {
		_, _ = m.Users(ctx)
	}
}

// ourAccounts returns the accounts that assertd made and that still exist, by what this machine alone can tell.
func (s *system) ourAccounts() []wire.Login {
	logins := slices.DeleteFunc(s.ledger.all(), func(l wire.Login) bool {
		a, _ := findAccount(l.User.Username)
		return a == nil || !a.madeFor(l.User)
	})
	// An earlier release kept no ledger. Its sudoers files are told from snapd's by their exact text.
	paths, _ := filepath.Glob(sudoersPath("*"))
	for _, path := range paths {
		name := strings.ReplaceAll(strings.TrimPrefix(path, sudoersPath("")), "%2E", ".")
		if policy.CheckUsername(name) != nil || slices.ContainsFunc(logins, func(l wire.Login) bool { return l.User.Username == name }) {
			continue
		}
		text, _ := os.ReadFile(path)
		if a, _ := findAccount(name); a != nil && a.uid > 0 && string(text) == sudoersLine(name) {
			if email, _, twoParts := strings.Cut(a.comment, ","); twoParts && strings.Contains(email, "@") {
				logins = append(logins, wire.Login{User: wire.User{Username: name, Email: email, UID: a.uid, Sudoer: true}})
			}
		}
	}
	return logins
}

// recognise makes the records and the ledger agree, and returns the records with their verdicts.
func (m Manager) recognise(ctx context.Context, sys *system) ([]wire.Review, error) {
	reviews, err := m.Records.Reviews(ctx)
	if err != nil {
		return nil, err
	}
	changed, inLedger := false, map[string]bool{}
	for _, l := range sys.ourAccounts() {
		i := slices.IndexFunc(reviews, func(r wire.Review) bool { return r.User.Username == l.User.Username })
		guessed := l.User.ID == 0
		if inLedger[l.User.Username] = !guessed; i >= 0 && (guessed || sameLogin(l, reviews[i].Login)) {
			continue
		}
		if _, err := m.Records.KeepLogin(ctx, l); err != nil {
			m.Warn(l.User.Username, "its record could not be brought up to date: "+err.Error())
			if i < 0 || reviews[i].User.Pending { // going on would take the device for unmanaged, or the account for half made
				return nil, err
			}
		} else if changed = true; i < 0 {
			m.Warn(l.User.Username, "is an account that assertd made, and the database had lost its record")
		}
	}
	if changed {
		if reviews, err = m.Records.Reviews(ctx); err != nil {
			return nil, err
		}
	}
	sys.completeLedger(reviews, inLedger)
	return reviews, nil
}

// completeLedger copies the records of accounts from an earlier release. What fails is tried again by the next run.
func (s *system) completeLedger(reviews []wire.Review, inLedger map[string]bool) {
	var errs []error
	for _, r := range reviews {
		if !r.User.Pending && !inLedger[r.User.Username] {
			errs = append(errs, s.ledger.spend(r.User.UID), s.ledger.put(r.Login))
		}
	}
	if _, err := os.Stat(s.ledger.path(completeFile)); err != nil && errors.Join(errs...) == nil {
		_ = s.ledger.write(completeFile, nil)
	}
}

// sameLogin leaves out the id, which a database gives anew, and the time of storing, which it may have mended.
func sameLogin(a, b wire.Login) bool {
	x, y := a.User.Recorded(), b.User.Recorded()
	x.ID = y.ID
	return reflect.DeepEqual(x, y) && (len(a.Grant.Text) == 0 || slices.Equal(a.Grant.Text, b.Grant.Text))
}
