package main

import (
	"bytes"
	"fmt"
	"log"
	"os"
	"os/exec"
	"syscall"
	"time"
)

// usage is what some work cost: MB at the peak, seconds of processor time, and time on the clock.
type usage struct {
	peak, cpu float64
	took      time.Duration
}

const launchFlag = "-launch"

// launch runs a command, and prints its exit status and usage. A child's peak
// starts at its parent's, so the parent has to be a process as small as this one.
func launch(args []string) {
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Stderr = os.Stderr
	began := time.Now()
	if err := cmd.Run(); cmd.ProcessState == nil {
		check(err)
	}
	state := cmd.ProcessState
	fmt.Println(state.ExitCode(), float64(state.SysUsage().(*syscall.Rusage).Maxrss)*1024/1e6,
		(state.UserTime() + state.SystemTime()).Seconds(), time.Since(began).Nanoseconds())
}

// command runs assertd, and makes sure that it ends with the wanted status.
func (b *bench) command(wanted int, args ...string) (u usage) {
	var errors bytes.Buffer
	cmd := exec.Command(must(os.Executable()), append([]string{launchFlag, b.binary}, args...)...)
	cmd.Stderr = &errors
	var status int
	must(fmt.Sscan(string(must(cmd.Output())), &status, &u.peak, &u.cpu, &u.took))
	if status != wanted {
		log.Panicf("assertd %v ended with %d, not %d: %.1000s", args, status, wanted, &errors)
	}
	return u
}

// together is command against a new daemon, with the usage of both added up.
func (b *bench) together(wanted int, args ...string) usage {
	p, _ := b.fresh()
	defer p.stop()
	before := p.cpu()
	u := b.command(wanted, append(args, "--socket", p.socket)...)
	log.Printf("  the command took %.0f MB and %.2f s, the daemon %.0f MB and %.2f s", u.peak, u.cpu, p.memory("VmHWM"), p.cpu()-before)
	return usage{u.peak + p.memory("VmHWM"), u.cpu + p.cpu() - before, u.took}
}
