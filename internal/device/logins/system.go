package logins

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"golang.org/x/sys/unix"

	"github.com/assertd/assertd/internal/device/config"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/wire"
)

const lockPath = "/run/assertd/accounts.lock"

// system is this machine's accounts. Its changes need the lock.
type system struct {
	homes string
	// extra means that new accounts go to extrausers.
	extra  bool
	held   *os.File
	ledger ledger
}

func thisSystem() *system {
	homes := config.InFile("/etc/default/useradd", "HOME")
	if !filepath.IsAbs(homes) {
		homes = "/home"
	}
	return &system{homes: homes, extra: usesExtrausers(), ledger: ledgerDir}
}

func (s *system) home(name string) string { return filepath.Join(s.homes, name) }

// failure gives an error from the operating system a kind. It keeps nil as it is.
func failure(err error) error {
	if _, known := errors.AsType[*fault.Error](err); known || err == nil {
		return err
	}
	return fault.Fail(ToolFailure, "%v", err).Next("check that there is room, and that /etc and the home directories can be written")
}

func (s *system) lock(ctx context.Context) error {
	if os.Geteuid() != 0 {
		return fault.Refuse(NeedsRoot, "only root can make, change or remove accounts").Next("run it again with sudo")
	}
	if err := os.MkdirAll(filepath.Dir(lockPath), 0o700); err != nil {
		return failure(err)
	}
	f, err := waitForLock(ctx, lockPath, func(fd uintptr) error { return unix.Flock(int(fd), unix.LOCK_EX|unix.LOCK_NB) })
	s.held = f
	return failure(err)
}

func (s *system) unlock() {
	_ = unix.Flock(int(s.held.Fd()), unix.LOCK_UN) // closing is not enough if a tool left a child behind
	s.held.Close()
}

// waitForLock opens path and calls try until nobody else has the lock.
func waitForLock(ctx context.Context, path string, try func(fd uintptr) error) (*os.File, error) {
	f, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|unix.O_NOFOLLOW, 0o600)
	if err != nil {
		return nil, err
	}
	for deadline := time.Now().Add(limits.AccountLockTimeout); ; time.Sleep(20 * time.Millisecond) {
		err := try(f.Fd())
		if err == nil {
			return f, nil
		}
		if !errors.Is(err, unix.EAGAIN) || ctx.Err() != nil || time.Now().After(deadline) {
			f.Close()
			return nil, fault.Fail(ToolFailure, "cannot lock %s: %v", path, err).Next("try again when nothing else is changing accounts")
		}
	}
}

// judge makes u ineligible if its account would take over anything that is here already.
func (s *system) judge(u *policy.SystemUser, recorded []wire.User) error {
	if !u.Eligible {
		return nil
	}
	name := u.Username
	if e := policy.CheckUsername(name); e != nil {
		u.Refuse(e)
		return nil
	}
	isUser, userErr := s.known("passwd", name)
	isGroup, groupErr := s.known("group", name)
	if err := cmp.Or(userErr, groupErr); err != nil {
		return err
	}
	const rename = "or ask the brand for another username"
	switch i := slices.IndexFunc(recorded, func(r wire.User) bool { return r.Username == name }); {
	case i >= 0 && recorded[i].Locked:
		u.Refuse(fault.Refuse(wire.UserExists, "the user %q already exists, and is locked", name).
			Next("assertd users sync --update reopens it for a newer revision; to make it afresh, first run: assertd remove-user %s", name))
	case i >= 0:
		u.Refuse(fault.Refuse(wire.UserExists, "the user %q already exists", name).Next("to make it afresh, first run: assertd remove-user %s", name))
	case isUser:
		u.Refuse(fault.Refuse(wire.UserExists, "an account named %q already exists, and is left alone", name).Next("remove that account, %s", rename))
	case isGroup:
		u.Refuse(fault.Refuse(InTheWay, "a group named %q already exists", name).Next("remove that group, %s", rename))
	default:
		for _, path := range []string{s.home(name), sudoersPath(name)} {
			if _, err := os.Lstat(path); err == nil {
				u.Refuse(fault.Refuse(InTheWay, "%s already exists, and is left alone", path).With("path", path).Next("move it away, %s", rename))
			}
		}
	}
	return nil
}

// add makes the account and returns its uid. Nobody can log in to it until its files are in place.
func (s *system) add(l *policy.Login, record wire.User) (int, error) {
	if e := l.Check(); e != nil {
		return 0, e
	}
	create := s.useradd
	if s.extra {
		create = s.addExtra
	}
	if err := create(l); err != nil {
		return 0, failure(err)
	}
	a, err := findAccount(l.Username)
	if err != nil {
		return 0, err
	}
	if a == nil || !a.madeFor(wire.User{Email: l.Email}) {
		return 0, fault.Fail(ToolFailure, "the new account is not in passwd")
	}
	err = cmp.Or(s.ledger.spend(a.uid), os.Chmod(a.home, 0o700), writeIdentity(a, record))
	if err == nil {
		err = writeKeys(a, l.SSHKeys)
	}
	if err == nil {
		err = s.setPassword(a, l)
	}
	if err == nil && record.Sudoer {
		err = grantSudo(l.Username)
	}
	return a.uid, failure(err)
}

func (s *system) useradd(l *policy.Login) error {
	args := []string{"--comment", comment(l), "--create-home", "--home-dir", s.home(l.Username), "--shell", shell(), "--user-group"}
	if day := expiryDay(l.Expiration); day != "" {
		args = append(args, "--expiredate", day)
	}
	if spent := s.ledger.lastUID(); spent > 0 {
		args = append(args, "--key", "UID_MIN="+strconv.Itoa(spent+1))
	}
	return s.run("", "useradd", append(args, "--", l.Username)...)
}

// setPassword sends the hash through a pipe, since anyone can read a command line.
func (s *system) setPassword(a *account, l *policy.Login) error {
	if a.extra {
		return setExtraPassword(l)
	}
	err := s.run(l.Username+":"+shadowHash(l)+"\n", "chpasswd", "--encrypted")
	if err == nil && l.ForceChange {
		err = s.run("", "chage", "--lastday", "0", "--", l.Username)
	}
	return err
}

// setExpiry sets the day from which shadow lets nobody in, by password or by key; "" is never.
func (s *system) setExpiry(a *account, day string) error {
	row, err := a.shadow()
	switch {
	case err != nil:
		return err
	case row[shadowExpiry] == day:
		return nil
	case a.extra:
		row[shadowExpiry] = day
		return failure(setExtraRows(a.name, extraRow{"shadow", row}))
	}
	return s.run("", "chage", "--expiredate", cmp.Or(day, "-1"), "--", a.name)
}

// delete ends the account's processes first, since they would keep its uid's rights. Without force it refuses if there are any.
func (s *system) delete(a *account, force bool) error {
	if !force && len(processesOf(a.uid)) > 0 {
		return fault.Refuse(InTheWay, "the user %q is logged in or running something", a.name).Next("try again later, or add --force")
	}
	_ = s.ledger.spend(a.uid) // only for one that an earlier release made; a full disk is no reason to keep an account
	if force {
		_ = s.setExpiry(a, lockedDay()) // lest a new session begin; a half made account may have no line to set
		if err := endProcesses(a.uid); err != nil {
			return err
		}
	}
	var err error
	if a.extra {
		err = failure(deleteExtra(a))
	} else if err = s.run("", "userdel", "--", a.name); exitStatus(err) == "8" && force {
		err = s.run("", "userdel", "--force", "--", a.name) // this very command runs as the user
	}
	if err != nil {
		return err
	}
	return failure(deleteFiles(a))
}

// shadowHash gives "*" for no password: with the usual "!", sshd can refuse keys too.
func shadowHash(l *policy.Login) string { return cmp.Or(l.Password, "*") }

const secondsPerDay = 24 * 60 * 60

// expiryDay is the day after the expiration, counted as in shadow. The account then locks itself, even if nothing removes it.
func expiryDay(expiration time.Time) string {
	if expiration.IsZero() {
		return ""
	}
	return strconv.FormatInt(expiration.Unix()/secondsPerDay+1, 10)
}

// lockedDay is long past. Some programs read day 0 as never, so it serves only while the clock says that it is day 0.
func lockedDay() string {
	return strconv.FormatInt(min(1, max(0, time.Now().Unix()/secondsPerDay)), 10)
}

func shell() string {
	if _, err := os.Stat("/bin/bash"); errors.Is(err, fs.ErrNotExist) {
		return "/bin/sh"
	}
	return "/bin/bash"
}
