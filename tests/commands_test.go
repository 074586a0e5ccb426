package tests

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/testkit/testca"
)

type command = func(ts *testscript.TestScript, negated bool, args []string)

// scriptCommands are what transcripts can say beyond testscript's own words. A KEY is ACCOUNT[/NAME], or "root".
//
//	authority                         write root.assert, for --trust
//	brand ACCOUNT                     write ACCOUNT.assert, its account and key; set $KEY_ACCOUNT to the key's id
//	certify SIGNER KEY OUT [H=V...]   write KEY's account-key
//	sign KEY IN OUT                   sign each paragraph of headers in IN, after expanding $VARIABLES
//	snap NAME PUBLISHER [REVISION...] write NAME.assert and NAME_REVISION.snap; set $ID_NAME to the snap id
//	join OUT FILE...                  write the files as one stream
//	replace FILE OLD NEW              edit a file; \n, \r and \t are understood
//	daemon start [FLAG...] | stop     run the daemon on $WORK/state, logging to daemon.log
//	http METHOD PATH [FILE]           print the status, the headers and the body of a reply
//	exits STATUS PROGRAM [ARG...]     exec, and demand this exit status
//	store ... | mirror ...            a store on loopback, and assertd mirror; see store_test.go
func scriptCommands(extra map[string]command) map[string]command {
	commands := map[string]command{
		"authority": cmdAuthority, "brand": cmdBrand, "certify": cmdCertify, "sign": cmdSign, "snap": cmdSnap,
		"join": cmdJoin, "replace": cmdReplace, "daemon": cmdDaemon, "http": cmdHTTP, "exits": cmdExits,
		"store": cmdStore, "mirror": cmdMirror,
	}
	maps.Copy(commands, extra)
	return commands
}

func keyNamed(name string) *testca.Key {
	if name == "root" {
		return testca.Root()
	}
	account, keyName, named := strings.Cut(name, "/")
	if !named {
		keyName = "default"
	}
	return testca.NewKey(account, keyName)
}

func writeFile(ts *testscript.TestScript, name string, data []byte) {
	ts.Check(os.WriteFile(ts.MkAbs(name), data, 0o644))
}

func variable(prefix, name string) string { return prefix + strings.ReplaceAll(name, "-", "_") }

func cmdAuthority(ts *testscript.TestScript, _ bool, _ []string) {
	writeFile(ts, "root.assert", bundle.Encode(testca.Root().TrustSet()))
	ts.Setenv("KEY_root", testca.Root().Public.ID())
}

func cmdBrand(ts *testscript.TestScript, _ bool, args []string) {
	key, docs := testca.Root().Brand(args[0])
	writeFile(ts, args[0]+".assert", bundle.Encode(docs))
	ts.Setenv(variable("KEY_", args[0]), key.Public.ID())
}

func cmdCertify(ts *testscript.TestScript, _ bool, args []string) {
	var headers []string
	for _, arg := range args[3:] {
		headers = append(headers, strings.Replace(arg, "=", ": ", 1))
	}
	writeFile(ts, args[2], keyNamed(args[0]).Certify(keyNamed(args[1]), headers...).Bytes())
}

func cmdSign(ts *testscript.TestScript, _ bool, args []string) {
	text := os.Expand(ts.ReadFile(args[1]), func(name string) string {
		if value := ts.Getenv(name); value != "" {
			return value
		}
		return "$" + name // password hashes and rules have dollars of their own
	})
	var docs []*schema.Doc
	for headers := range strings.SplitSeq(strings.TrimSpace(text), "\n\n") {
		docs = append(docs, keyNamed(args[0]).Sign(headers))
	}
	writeFile(ts, args[2], bundle.Encode(docs))
}

func cmdSnap(ts *testscript.TestScript, _ bool, args []string) {
	name, publisher := args[0], args[1]
	docs := []*schema.Doc{testca.Root().Declaration(name, publisher)}
	for _, arg := range args[2:] {
		revision, err := strconv.Atoi(arg)
		ts.Check(err)
		docs = append(docs, testca.Root().Revision(name, publisher, revision))
		writeFile(ts, name+"_"+arg+".snap", []byte(name+" "+arg+"\n"))
	}
	writeFile(ts, name+".assert", bundle.Encode(docs))
	ts.Setenv(variable("ID_", name), testca.SnapID(name))
}

func cmdJoin(ts *testscript.TestScript, _ bool, args []string) {
	var parts []string
	for _, name := range args[1:] {
		parts = append(parts, ts.ReadFile(name))
	}
	writeFile(ts, args[0], []byte(strings.Join(parts, "\n")))
}

func cmdReplace(ts *testscript.TestScript, _ bool, args []string) {
	unescape := strings.NewReplacer(`\n`, "\n", `\r`, "\r", `\t`, "\t").Replace
	text, old := ts.ReadFile(args[0]), unescape(args[1])
	if !strings.Contains(text, old) {
		ts.Fatalf("%s does not contain %q", args[0], old)
	}
	writeFile(ts, args[0], []byte(strings.ReplaceAll(text, old, unescape(args[2]))))
}

func cmdExits(ts *testscript.TestScript, _ bool, args []string) {
	status := 0
	if err := ts.Exec(args[1], args[2:]...); err != nil {
		exit, ok := errors.AsType[*exec.ExitError](err)
		if !ok {
			ts.Fatalf("%v", err)
		}
		status = exit.ExitCode()
	}
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

type daemonKey struct{}

type scriptDaemon struct{ process *exec.Cmd }

func cmdDaemon(ts *testscript.TestScript, _ bool, args []string) {
	d := ts.Value(daemonKey{}).(*scriptDaemon)
	if args[0] == "stop" {
		ts.Check(d.process.Process.Signal(syscall.SIGTERM))
		ts.Check(d.process.Wait())
		return
	}
	log, err := os.Create(ts.MkAbs("daemon.log"))
	ts.Check(err)
	defer log.Close()
	socket := ts.Getenv("ASSERTD_SOCKET")
	process := exec.Command("assertd", append([]string{"serve", "--state", ts.MkAbs("state"), "--socket", socket}, args[1:]...)...)
	process.Dir, process.Stderr = ts.MkAbs("."), log
	ts.Check(process.Start())
	d.process = process
	ts.Defer(func() {
		_ = process.Process.Kill()
		_ = process.Wait()
		if text, _ := os.ReadFile(log.Name()); strings.Contains(string(text), "DATA RACE") {
			panic(string(text))
		}
	})
	if err := awaitSocket(socket); err != nil {
		ts.Fatalf("%v\n%s", err, ts.ReadFile("daemon.log"))
	}
}

func awaitSocket(socket string) error {
	for deadline := time.Now().Add(30 * time.Second); ; time.Sleep(2 * time.Millisecond) {
		c, err := net.Dial("unix", socket)
		if err == nil {
			return c.Close()
		}
		if time.Now().After(deadline) {
			return fmt.Errorf("the daemon did not start: %w", err)
		}
	}
}

func httpClient(socket string) *http.Client {
	return &http.Client{Transport: &http.Transport{
		DisableKeepAlives: true,
		DialContext: func(ctx context.Context, _, _ string) (net.Conn, error) {
			return new(net.Dialer).DialContext(ctx, "unix", socket)
		},
	}}
}

func cmdHTTP(ts *testscript.TestScript, _ bool, args []string) {
	body := ""
	if len(args) > 2 {
		body = ts.ReadFile(args[2])
	}
	request, err := http.NewRequest(args[0], "http://localhost"+args[1], strings.NewReader(body))
	ts.Check(err)
	response, err := httpClient(ts.Getenv("ASSERTD_SOCKET")).Do(request)
	ts.Check(err)
	defer response.Body.Close()
	var out strings.Builder
	fmt.Fprintln(&out, response.Status)
	ts.Check(response.Header.Write(&out))
	head := strings.ReplaceAll(out.String(), "\r", "")
	_, err = io.Copy(ts.Stdout(), io.MultiReader(strings.NewReader(head+"\n"), response.Body))
	ts.Check(err)
}
