package logins

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/wire"
)

func TestNextStep(t *testing.T) {
	doc := testca.NewKey("acme", "default").SystemUser("jo", "box")
	grant := wire.Grant{Text: doc.Bytes()}
	review := func(u wire.User, successor wire.Grant) wire.Review {
		return wire.Review{Login: wire.Login{User: u, Grant: grant}, Successor: successor}
	}
	asked, withdrawn, locked := SyncOptions{Update: true}, wire.User{Access: policy.Withdrawn}, wire.User{Access: policy.InForce, Locked: true}
	for name, c := range map[string]struct {
		review  wire.Review
		options SyncOptions
		keep    bool
		want    step
	}{
		"withdrawn":                     {review: review(withdrawn, wire.Grant{}), options: asked, want: lock},
		"withdrawn, but locking is off": {review: review(withdrawn, wire.Grant{}), keep: true, want: leave},
		"doubtful":                      {review: review(wire.User{Access: policy.Doubtful}, wire.Grant{}), want: leave},
		"expired":                       {review: review(wire.User{Expired: true}, wire.Grant{}), keep: true, want: lock},
		"back in force":                 {review: wire.Review{Login: wire.Login{User: locked}, Unlock: true}, want: unlock},
		"newer, for the timer":          {review: review(wire.User{}, grant), want: leave},
		"newer and locked, likewise":    {review: review(locked, grant), want: lock},
		"newer, on request":             {review: review(wire.User{}, grant), options: asked, want: update},
		"newer, but not the stick's":    {review: review(wire.User{}, grant), options: SyncOptions{Update: true, Clashing: []schema.Ref{doc.Ref}}, want: leave},
		"newer and locked":              {review: review(locked, grant), options: asked, want: reopen},
		"newer and not locked yet":      {review: review(withdrawn, grant), options: asked, keep: true, want: reopen},
	} {
		if got := nextStep(c.review, c.options, c.keep); got != c.want {
			t.Errorf("%s: step %d, want %d", name, got, c.want)
		}
	}
}

func TestWhoseProcessesEnd(t *testing.T) {
	theirs, root := []string{"1000", "1000"}, []string{"0", "0"}
	all := []process{
		{pid: 1, uids: root, here: true},
		{pid: 12, parent: 11, uids: root, here: true}, // sudo
		{pid: 11, parent: 1, uids: theirs, here: true},
		{pid: 13, parent: 1, uids: root, login: "1000"},               // left behind by a session
		{pid: 14, parent: 1, uids: []string{"0", "1000"}, here: true}, // set-uid
		{pid: 20, parent: 1, uids: theirs},                            // in a container
		{pid: 21, parent: 1, uids: []string{"1001"}, here: true},
		{pid: 30, parent: 12, uids: root, login: "1000", here: true}, // this command
	}
	if got := slices.Sorted(slices.Values(belongingTo(all, "1000", 30))); !slices.Equal(got, []int{11, 12, 13, 14}) {
		t.Errorf("got %v", got)
	}
	self := func(p process) bool {
		return p.pid == os.Getpid() && p.parent == os.Getppid() && p.here && p.uids[0] == strconv.Itoa(os.Getuid())
	}
	if !slices.ContainsFunc(processes(), self) {
		t.Error("/proc is misread")
	}
}

const (
	oldKey = "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIK2300QTfllHmJ7m5eUaJ47JwMcuDP9OZSQ0WT3jNhmW"
	newKey = "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIHvErIfNqbebicV7E+dNy6gEiU32z2O8gYmhObfVCrAO"
	ownKey = "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIFlhw4nJ08tUoadY8zay3OVh7uyuxt4F7aHLLYN+GSW2 mine"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestKeysInAHome(t *testing.T) {
	a := &account{name: "jo", home: t.TempDir(), uid: os.Geteuid(), gid: os.Getegid()}
	file, secret := filepath.Join(a.home, keysFile), filepath.Join(t.TempDir(), "secret")
	want := func(path, text string) {
		t.Helper()
		if got, err := os.ReadFile(path); string(got) != text {
			t.Errorf("%s holds %q, want %q: %v", path, got, text, err)
		}
	}
	must(t, writeKeys(a, []string{"no-pty " + oldKey + " edited", "# a remark", ownKey}))
	must(t, replaceKeys(a, []string{oldKey}, []string{newKey}))
	want(file, newKey+"\n# a remark\n"+ownKey+"\n")

	must(t, os.WriteFile(file+"2", []byte(ownKey), 0o600))
	must(t, writeKeys(a, []string{oldKey}))
	want(file, oldKey+"\n")
	want(file+"2", "")

	must(t, os.WriteFile(secret, []byte("secret\n"), 0o600))
	for _, trap := range []func() error{func() error { return os.Symlink(secret, file) }, func() error { return unix.Mkfifo(file, 0o600) }} {
		must(t, os.Remove(file))
		must(t, trap())
		must(t, replaceKeys(a, nil, []string{newKey}))
		want(file, newKey+"\n")
		want(secret, "secret\n")
	}
}

func TestOnlyAUsersOwnHomeIsWrittenOrDeleted(t *testing.T) {
	a := &account{name: "no-such-user", home: t.TempDir(), uid: os.Geteuid() + 1}
	if writeKeys(a, nil) == nil || deleteFiles(a) == nil {
		t.Error("another user's folder is taken for the home")
	}
	if entries, err := os.ReadDir(a.home); err != nil || len(entries) > 0 {
		t.Fatalf("%v, %v", entries, err)
	}
	a.uid--
	must(t, deleteFiles(a))
	if _, err := os.Stat(a.home); err == nil {
		t.Error("its own home is left")
	}
	if !housesAnother("/") || !housesAnother("/root/") || housesAnother("/roo") {
		t.Error("a folder with another's home in it is not told from others")
	}
}

func TestAUIDIsSpentForGood(t *testing.T) {
	l := ledger(filepath.Join(t.TempDir(), "logins"))
	for _, uid := range []int{1000, 1005, 1002} {
		must(t, l.spend(uid))
	}
	if info, err := os.Stat(string(l)); l.lastUID() != 1005 || err != nil || info.Mode().Perm() != 0o700 {
		t.Errorf("last uid %d: %v", l.lastUID(), err)
	}
}
