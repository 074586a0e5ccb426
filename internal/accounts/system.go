package accounts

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

	"github.com/assertd/assertd/internal/db"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/policy"
)

const lockPath = "/run/assertd/accounts.lock"

// system is this machine's accounts. Its changes need the lock.
type system struct {
	homes string
	// extra means that new accounts go to extrausers.
	extra bool
	held  *os.File
}

func thisSystem() *system {
	defaults, _ := os.ReadFile("/etc/default/useradd") // it is optional
	homes, _ := assignment(string(defaults), "HOME")
	if !filepath.IsAbs(homes) {
		homes = "/home"
	}
	return &system{homes: homes, extra: usesExtrausers()}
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
		return fault.Refuse(NeedsRoot, "only root can make or remove accounts").Next("run it again with sudo")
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
func (s *system) judge(u *policy.SystemUser, recorded []db.User) error {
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
	switch {
	case slices.ContainsFunc(recorded, func(r db.User) bool { return r.Username == name }):
		u.Refuse(fault.Refuse(db.UserExists, "the user %q already exists", name).Next("to make it afresh, first run: assertd remove-user %s", name))
	case isUser:
		u.Refuse(fault.Refuse(db.UserExists, "an account named %q already exists, and is left alone", name).Next("remove that account, %s", rename))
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
func (s *system) add(l *policy.Login, sudoer bool) (int, error) {
	if e := l.Check(); e != nil {
		return 0, e
	}
	create, setPassword := s.useradd, s.chpasswd
	if s.extra {
		create, setPassword = s.addExtra, setExtraPassword
	}
	if err := create(l); err != nil {
		return 0, failure(err)
	}
	a, err := findAccount(l.Username)
	if err != nil {
		return 0, err
	}
	if a == nil || !a.madeFor(db.User{Email: l.Email}) {
		return 0, fault.Fail(ToolFailure, "the new account is not in passwd")
	}
	err = writeKeys(a, l.SSHKeys)
	if err == nil {
		err = setPassword(l)
	}
	if err == nil && sudoer {
		err = grantSudo(l.Username)
	}
	return a.uid, failure(err)
}

func (s *system) useradd(l *policy.Login) error {
	args := []string{"--comment", comment(l), "--create-home", "--home-dir", s.home(l.Username), "--shell", shell(), "--user-group"}
	if day := lockDay(l); day != "" {
		args = append(args, "--expiredate", day)
	}
	return s.run("", "useradd", append(args, "--", l.Username)...)
}

// chpasswd sends the hash through a pipe, since anyone can read a command line.
func (s *system) chpasswd(l *policy.Login) error {
	err := s.run(l.Username+":"+shadowHash(l)+"\n", "chpasswd", "--encrypted")
	if err == nil && l.ForceChange {
		err = s.run("", "chage", "--lastday", "0", "--", l.Username)
	}
	return err
}

func (s *system) delete(a *account, force bool) error {
	if a.extra {
		return failure(deleteExtra(a))
	}
	args := []string{"--remove", "--", a.name}
	if force {
		args = append([]string{"--force"}, args...)
	}
	err := s.run("", "userdel", args...)
	if exitStatus(err) == "8" {
		return fault.Refuse(InTheWay, "the user %q is logged in or running something", a.name).Next("try again later, or add --force")
	}
	return err
}

// shadowHash gives "*" for no password: with the usual "!", sshd can refuse keys too.
func shadowHash(l *policy.Login) string { return cmp.Or(l.Password, "*") }

const secondsPerDay = 24 * 60 * 60

// lockDay is the day after the expiration, counted as in shadow. The account then locks itself, even if nothing removes it.
func lockDay(l *policy.Login) string {
	if l.Expiration.IsZero() {
		return ""
	}
	return strconv.FormatInt(l.Expiration.Unix()/secondsPerDay+1, 10)
}

func shell() string {
	if _, err := os.Stat("/bin/bash"); errors.Is(err, fs.ErrNotExist) {
		return "/bin/sh"
	}
	return "/bin/bash"
}
