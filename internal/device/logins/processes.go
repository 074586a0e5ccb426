package logins

import (
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"github.com/assertd/assertd/internal/fault"
)

// process is what /proc says of one.
type process struct {
	pid, parent int
	// uids are the real, effective, saved and file system ones. login is that of whoever logged in, which sudo does not change.
	uids  []string
	login string
	// here means that it has our root directory. A container's processes may have the same numbers for other users.
	here bool
}

func processes() []process {
	entries, _ := os.ReadDir("/proc")
	root, _ := os.Stat("/")
	var all []process
	for _, entry := range entries {
		pid, err := strconv.Atoi(entry.Name())
		if err != nil {
			continue
		}
		dir := "/proc/" + entry.Name()
		status, _ := os.ReadFile(dir + "/status") // it may have ended
		fields := map[string][]string{}
		for line := range strings.Lines(string(status)) {
			name, value, _ := strings.Cut(line, ":")
			fields[name] = strings.Fields(value)
		}
		// A leader that has ended while its other threads run is shown as a zombie too.
		ended := slices.Contains(fields["State"], "Z") && slices.Contains(fields["Threads"], "1")
		if len(fields["PPid"]) == 0 || ended {
			continue
		}
		login, _ := os.ReadFile(dir + "/loginuid")
		itsRoot, err := os.Stat(dir + "/root")
		p := process{pid: pid, uids: fields["Uid"], login: string(login), here: err != nil || os.SameFile(root, itsRoot)}
		p.parent, _ = strconv.Atoi(fields["PPid"][0])
		all = append(all, p)
	}
	return all
}

// processesOf returns the user's processes, those of its sessions, and all that they have started. This one is left out.
func processesOf(uid int) []int { return belongingTo(processes(), strconv.Itoa(uid), os.Getpid()) }

func belongingTo(all []process, uid string, self int) (pids []int) {
	theirs := map[int]bool{}
	for more := true; more; {
		more = false
		for _, p := range all {
			if !theirs[p.pid] && p.pid != self && p.pid != 1 && (theirs[p.parent] || p.login == uid || p.here && slices.Contains(p.uids, uid)) {
				theirs[p.pid], pids, more = true, append(pids, p.pid), true
			}
		}
	}
	return pids
}

// endProcesses kills until none is left, since each may start another.
func endProcesses(uid int) error {
	const rounds, pause = 250, 20 * time.Millisecond
	for range rounds {
		pids := processesOf(uid)
		if len(pids) == 0 {
			return nil
		}
		// All are stopped first, so that none sees its parent die and slips away as an orphan.
		for _, signal := range []unix.Signal{unix.SIGSTOP, unix.SIGKILL} {
			for _, pid := range pids {
				_ = unix.Kill(pid, signal) // the next round shows whether it worked
			}
		}
		time.Sleep(pause)
	}
	return fault.Fail(ToolFailure, "some processes of uid %d would not end", uid).Next("restart the device")
}
