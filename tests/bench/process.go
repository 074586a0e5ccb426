package main

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"io/fs"
	"log"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// process is a running assertd or snapd. Both are driven by the same code.
type process struct {
	cmd     *exec.Cmd
	socket  string
	client  *http.Client
	startUp time.Duration // from the start of the process to its first answer
}

func startAssertd(binary, trust, state string, flags ...string) *process {
	socket := filepath.Join(must(os.MkdirTemp("", "bench")), "s")
	cmd := exec.Command(binary, append([]string{"serve", "--state", state, "--socket", socket, "--trust", trust}, flags...)...)
	cmd.Stderr = must(os.Create(state + ".log"))
	began := time.Now()
	check(cmd.Start())
	return await(cmd, socket, began)
}

func startBare(binary string) *process {
	socket := filepath.Join(must(os.MkdirTemp("", "bench")), "s")
	cmd := exec.Command(binary, socket)
	began := time.Now()
	check(cmd.Start())
	return await(cmd, socket, began)
}

func startSnapd(wrapper, state string) *process {
	run := filepath.Join(must(os.MkdirTemp("", "bench")), "run")
	cmd := exec.Command(wrapper, state, run)
	out := must(cmd.StdoutPipe())
	check(cmd.Start())
	must(bufio.NewReader(out).ReadString('\n')) // its namespace is ready, and does not count
	return await(cmd, filepath.Join(run, "snapd.socket"), time.Now())
}

func await(cmd *exec.Cmd, socket string, began time.Time) *process {
	p := &process{cmd: cmd, socket: socket, client: &http.Client{Transport: &http.Transport{
		DialContext: func(context.Context, string, string) (net.Conn, error) {
			for asked := time.Now(); ; {
				c, err := net.Dial("unix", socket)
				if err == nil || time.Since(asked) > time.Minute {
					return c, err
				}
				// Go's own sleep would round this up to a millisecond.
				_ = syscall.Nanosleep(&syscall.Timespec{Nsec: 100_000}, nil)
			}
		},
	}}}
	p.get("account?account-id=nobody", 0)
	p.startUp = time.Since(began)
	return p
}

func (p *process) stop() {
	p.client.CloseIdleConnections()
	check(p.cmd.Process.Kill())
	_ = p.cmd.Wait()
}

func (p *process) do(method, path string, body []byte) (http.Header, time.Duration) {
	request := must(http.NewRequest(method, "http://localhost/v2/"+path, bytes.NewReader(body)))
	began := time.Now()
	response, err := p.client.Do(request)
	check(err)
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		log.Panicf("%s %s: %.500s", method, path, must(io.ReadAll(response.Body)))
	}
	must(io.Copy(io.Discard, response.Body))
	return response.Header, time.Since(began)
}

// get times a query, and makes sure that it found what it should.
func (p *process) get(query string, want int) time.Duration {
	header, took := p.do(http.MethodGet, "assertions/"+query, nil)
	if got := header.Get("X-Ubuntu-Assertions-Count"); got != strconv.Itoa(want) {
		log.Panicf("%s found %s, want %d", query, got, want)
	}
	return took
}

func (p *process) add(stream []byte) time.Duration {
	_, took := p.do(http.MethodPost, "assertions", stream)
	return took
}

// reply returns the body of the answer, whatever its status.
func (p *process) reply(method, path string, body []byte) string {
	response, err := p.client.Do(must(http.NewRequest(method, "http://localhost/v2/"+path, bytes.NewReader(body))))
	check(err)
	defer response.Body.Close()
	return string(must(io.ReadAll(response.Body)))
}

// cpu returns the processor time that the process has used, in seconds.
func (p *process) cpu() float64 {
	const userAt, systemAt, ticks = 11, 12, 100
	_, stat, _ := strings.Cut(string(must(os.ReadFile(fmt.Sprintf("/proc/%d/stat", p.cmd.Process.Pid)))), ") ")
	fields := strings.Fields(stat)
	return float64(must(strconv.Atoi(fields[userAt]))+must(strconv.Atoi(fields[systemAt]))) / ticks
}

// memory reads a line of /proc/PID/status, in MB.
func (p *process) memory(field string) float64 {
	_, rest, _ := strings.Cut(string(must(os.ReadFile(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid)))), field+":")
	var kib float64
	must(fmt.Sscan(rest, &kib))
	return kib * 1024 / 1e6
}

// diskUsage is what du reports, in MB.
func diskUsage(dir string) (mb float64) {
	check(filepath.Walk(dir, func(_ string, info fs.FileInfo, err error) error {
		if err == nil {
			mb += float64(info.Sys().(*syscall.Stat_t).Blocks) * 512 / 1e6
		}
		return err
	}))
	return mb
}
