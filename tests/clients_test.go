package tests

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"
	"unicode"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/trust"
)

// race is one key that some clients sign with while another revokes it.
type race struct {
	key      *testca.Key
	accepted atomic.Int64
	revoked  atomic.Bool
}

func (r *race) sign(t *testing.T, d *daemon, client int) {
	for n := 0; ; n++ {
		model := r.key.Model(fmt.Sprintf("m%d-%d", client, n))
		tooLate := r.revoked.Load()
		err := d.add(testca.Root().Certify(r.key), model) // with the old key, in case that helps
		switch {
		case err == nil && tooLate:
			t.Errorf("%v was accepted after its key's revocation was acknowledged", model.Ref)
			return
		case err != nil:
			if !fault.Is(err, trust.KeyExpired) {
				t.Error(err)
			}
			return
		}
		r.accepted.Add(1)
	}
}

func TestManyClientsAtOnce(t *testing.T) {
	t.Parallel()
	d, root := newDaemon(t).start(), testca.Root()
	var (
		writers, readers sync.WaitGroup
		highest          atomic.Int64 // a revision known to be stored
		done             atomic.Bool
	)
	for i := range 4 {
		key, docs := root.Brand(fmt.Sprint("brand", i))
		check(t, d.add(docs...))
		r := &race{key: key}
		for client := range 7 {
			writers.Go(func() { r.sign(t, d, client) })
		}
		writers.Go(func() {
			for r.accepted.Load() < 10 && !t.Failed() {
				time.Sleep(time.Millisecond)
			}
			if err := d.add(root.Revoke(key)); err != nil {
				t.Error(err)
			}
			r.revoked.Store(true)
		})
	}
	check(t, d.add(root.NewAccount("counter")))
	for client := range 16 {
		writers.Go(func() {
			for round := range 4 {
				revision := round*16 + 16 - client
				if err := d.add(root.NewAccount("counter", fmt.Sprint("revision: ", revision))); err != nil {
					t.Error(err)
				}
				highest.Store(int64(revision))
			}
		})
		readers.Go(func() { watchCounter(t, d, &highest, &done) })
	}
	writers.Wait()
	done.Store(true)
	readers.Wait()
	if got := d.accounts(map[string]string{"account-id": "counter"})[0].Revision; got != 64 {
		t.Errorf("the counter ended at revision %d", got)
	}
}

func watchCounter(t *testing.T, d *daemon, highest *atomic.Int64, done *atomic.Bool) {
	for seen := int64(0); !done.Load(); time.Sleep(5 * time.Millisecond) {
		least := max(seen, highest.Load())
		docs, err := d.Find(t.Context(), "account", map[string]string{"account-id": "counter"})
		if err != nil || len(docs) != 1 || docs[0].Revision < least {
			t.Errorf("the counter went back from revision %d: %v", least, err)
			return
		}
		seen = docs[0].Revision
	}
}

// say opens a connection and sends text.
func (d *daemon) say(text string) net.Conn {
	d.t.Helper()
	c, err := net.Dial("unix", d.socket)
	check(d.t, err)
	d.t.Cleanup(func() { _ = c.Close() })
	_, err = io.WriteString(c, text)
	check(d.t, err)
	return c
}

func answer(t *testing.T, c net.Conn) (status int, body string) {
	t.Helper()
	response, err := http.ReadResponse(bufio.NewReader(c), nil)
	check(t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	check(t, err)
	return response.StatusCode, string(text)
}

func bulky(name string, count int) []*schema.Doc {
	var docs []*schema.Doc
	for i := range count {
		docs = append(docs, testca.Root().NewAccount(fmt.Sprint(name, i), "padding: "+strings.Repeat("x", 100_000)))
	}
	return docs
}

func TestStalledClientsHoldNobodyUp(t *testing.T) {
	t.Parallel()
	d := newDaemon(t).start()
	check(t, d.add(bulky("early", 20)...))
	d.say("")
	d.say("POST /v2/assertions HTTP/1.1\r\nHo")
	d.say("POST /v2/assertions HTTP/1.1\r\nHost: x\r\nContent-Length: 5000\r\n\r\ntype: acc")
	reader := d.say("GET /v2/assertions/account HTTP/1.1\r\nHost: x\r\n\r\n")
	backup := d.say("GET /v2/assertd/backup HTTP/1.1\r\nHost: x\r\n\r\n")

	check(t, d.add(bulky("late", 40)...))
	if got := len(d.accounts(nil)); got != 61 {
		t.Errorf("%d accounts", got)
	}
	// They were not dropped to make way, either.
	for _, c := range []net.Conn{reader, backup} {
		if status, body := answer(t, c); status != http.StatusOK || !strings.Contains(body, "account-id: early19\n") {
			t.Errorf("status %d, and %d bytes", status, len(body))
		}
	}
}

func TestAHugeUploadIsRefusedWithoutBeingHeld(t *testing.T) {
	t.Parallel()
	d := newDaemon(t).start()
	before := d.peakMemory()
	const head = "POST /v2/assertions HTTP/1.1\r\nHost: x\r\n"
	declared, chunked := d.say(head+"Content-Length: 300000000\r\n\r\n"), d.say(head+"Transfer-Encoding: chunked\r\n\r\n")
	go func() {
		chunk := "f4240\r\n" + strings.Repeat("x", 1_000_000) + "\r\n"
		for range 300 {
			_, _ = io.WriteString(chunked, chunk) // it fails once the daemon has had enough
		}
	}()
	for _, c := range []net.Conn{declared, chunked} {
		if status, body := answer(t, c); status != http.StatusBadRequest || !strings.Contains(body, `"kind":"too-large"`) {
			t.Errorf("got %d %s", status, body)
		}
	}
	if grown := d.peakMemory() - before; grown > 32<<10 {
		t.Errorf("the daemon grew by %d KiB", grown)
	}
}

func TestAClientCanFinishSendingWhatHasBeenRefused(t *testing.T) {
	t.Parallel()
	d := newDaemon(t).start()
	// More than the socket holds, so the write ends only if the daemon reads.
	body := make([]byte, limits.RefusedBody)
	for _, connection := range []string{"close", "keep-alive"} {
		c := d.say(fmt.Sprintf("POST /v2/nowhere HTTP/1.1\r\nHost: x\r\nConnection: %s\r\nContent-Length: %d\r\n\r\n", connection, len(body)))
		check(t, c.(*net.UnixConn).SetWriteBuffer(4096))
		if _, err := c.Write(body); err != nil {
			t.Errorf("%s: %v", connection, err)
		}
		if status, reply := answer(t, c); status != http.StatusNotFound {
			t.Errorf("%s: got %d %s", connection, status, reply)
		}
	}
}

func TestALargeChunkedUploadIsAccepted(t *testing.T) {
	t.Parallel()
	d := newDaemon(t).start()
	c := d.say("POST /v2/assertions HTTP/1.1\r\nHost: x\r\nTransfer-Encoding: chunked\r\n\r\n")
	for _, doc := range bulky("chunk", 15) {
		_, err := fmt.Fprintf(c, "%x\r\n%s\n\r\n", len(doc.Bytes())+1, doc.Bytes())
		check(t, err)
	}
	_, err := io.WriteString(c, "0\r\n\r\n")
	check(t, err)
	if status, body := answer(t, c); status != http.StatusOK || len(d.accounts(nil)) != 16 {
		t.Errorf("got %d %s", status, body)
	}
}

func TestShutdownFinishesARunningRequest(t *testing.T) {
	t.Parallel()
	d := newDaemon(t).start()
	raw := testca.Root().NewAccount("acme").Bytes()
	c := d.say(fmt.Sprintf("POST /v2/assertions HTTP/1.1\r\nHost: x\r\nExpect: 100-continue\r\nContent-Length: %d\r\n\r\n", len(raw)))
	if status, _ := answer(t, c); status != http.StatusContinue {
		t.Fatalf("status %d", status)
	}
	check(t, d.process.Process.Signal(syscall.SIGTERM))
	for !strings.Contains(d.log(), "stopping") {
		time.Sleep(time.Millisecond)
	}
	_, err := c.Write(raw)
	check(t, err)
	if status, body := answer(t, c); status != http.StatusOK {
		t.Errorf("got %d %s", status, body)
	}
	check(t, d.process.Wait())
}

func TestAssertionTextCannotReachATerminalOrForgeALogLine(t *testing.T) {
	t.Parallel()
	d := newDaemon(t).start()
	acme, docs := testca.Root().Brand("acme")
	const hostile = ":\n    \x1b[2J\u009b\u202e\r\n    level=INFO msg=forged"
	serial := acme.Serial("box", "x", "serial"+hostile)
	docs = append(docs, serial, testca.Root().Declaration("tool", "acme", "snap-name"+hostile), testca.Root().NewAccount("other", "username"+hostile, "display-name"+hostile))
	outputs := []string{
		d.command(docs, "ack", "-"), d.command(docs, "ack", "--json", "-"), d.command(docs, "lint", "-"),
		d.command(docs, "check", "-"), d.command(docs, "check", "--trust", d.dir+"/root.assert", "-"),
		d.command(nil, "known", "--json", "serial"), d.command(nil, "explain", "serial"), d.command(nil, "audit"),
		d.command([]*schema.Doc{testca.Root().Declaration("bad", "x", "publisher-id"+hostile)}, "ack", "-"),
	}
	d.stop()
	for _, output := range append(outputs, d.log()) {
		if output == "" || strings.Contains(output, "\nlevel=INFO msg=forged") || strings.ContainsFunc(output, func(r rune) bool { return r != '\n' && !unicode.IsGraphic(r) }) {
			t.Errorf("got %q", output)
		}
	}
	if exact := d.start().command(nil, "known", "serial"); exact != string(serial.Bytes()) {
		t.Errorf("known changed the assertion: %q", exact)
	}
}
