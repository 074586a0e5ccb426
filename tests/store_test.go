package tests

import (
	"bufio"
	"bytes"
	"crypto/sha3"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/testkit/testca"
)

// nowhere refuses every connection. A port that was merely free could go to another test.
const nowhere = "http://127.0.0.1:0"

// cmdStore runs a store on loopback, which keeps all that it knows as files under $WORK/store.
//
//	store start                 set $STORE and $ASSERTD_STORE_URL; requests are logged to store.log
//	store put FILE...           serve these assertions
//	store reply PATH STATUS [FILE]  answer so for a path under /v2/assertions/
//	store offer NAME REVISION [COMPONENT REVISION]...  offer the files of these names, which it moves away;
//	                            set $SNAP_DIGEST, $SNAP_SIZE and the same for COMP. The snap-yaml gives $PROVENANCE, if that is set
//	store down                  point the variables at a port on which nothing listens
func cmdStore(ts *testscript.TestScript, _ bool, args []string) {
	s := scriptStore(ts.MkAbs("store"))
	switch args[0] {
	case "start", "down":
		url := nowhere
		if args[0] == "start" {
			server := httptest.NewServer(s)
			ts.Defer(server.Close)
			url = server.URL
		}
		ts.Setenv("STORE", url)
		ts.Setenv("ASSERTD_STORE_URL", url)
		ts.Setenv("HTTPS_PROXY", nowhere) // so that not even a bug can reach a real store
		writeFile(ts, "store.log", nil)
	case "put":
		for _, name := range args[1:] {
			b, err := bundle.Read(name, []byte(ts.ReadFile(name)))
			ts.Check(err)
			for _, doc := range b.Docs {
				s.putAssertion(ts, doc)
			}
		}
	case "reply":
		body := ""
		if len(args) > 3 {
			body = ts.ReadFile(args[3])
		}
		s.put(ts, "/v2/assertions/"+args[1], args[2], body)
	case "offer":
		s.offer(ts, args[1], args[2], args[3:])
	default:
		ts.Fatalf("unknown: store %s", args[0])
	}
}

// scriptStore is a folder with a file for each path: the status, a line feed, and the body.
type scriptStore string

func (s scriptStore) file(path string) string {
	return filepath.Join(string(s), strings.ReplaceAll(path, "/", "|"))
}

func (s scriptStore) put(ts *testscript.TestScript, path, status, body string) {
	ts.Check(os.MkdirAll(string(s), 0o755))
	writeFile(ts, s.file(path), []byte(status+"\n"+body))
}

// putAssertion makes doc the latest of its sequence too.
func (s scriptStore) putAssertion(ts *testscript.TestScript, doc *schema.Doc) {
	path := strings.TrimSuffix("/v2/assertions/"+doc.Ref.Type+"/"+doc.Ref.Key, "/"+schema.DefaultProvenance)
	s.put(ts, path, "200", string(doc.Bytes()))
	if doc.Type.Name == "repair" {
		s.put(ts, "/v2/repairs/"+doc.Ref.Key, "200", string(doc.Bytes()))
	}
	if doc.Type.Sequence {
		s.put(ts, filepath.Dir(path), "200", string(doc.Bytes()))
	}
}

func (s scriptStore) offer(ts *testscript.TestScript, name, revision string, components []string) {
	describe := func(name, revision, file, variable string) string {
		data := ts.ReadFile(file)
		ts.Check(os.Remove(ts.MkAbs(file)))
		ts.Setenv(variable+"_DIGEST", testca.Digest([]byte(data)))
		ts.Setenv(variable+"_SIZE", strconv.Itoa(len(data)))
		s.put(ts, "/files/"+file, "200", data)
		return fmt.Sprintf(`"name":%q,"revision":%s,"download":{"url":"%s/files/%s","size":%d,"sha3-384":"%x"}`,
			name, revision, ts.Getenv("STORE"), file, len(data), sha3.Sum384([]byte(data)))
	}
	var resources []string
	for c := range slices.Chunk(components, 2) {
		resources = append(resources, `{"type":"component/standard",`+describe(c[0], c[1], name+"+"+c[0]+"_"+c[1]+".comp", "COMP")+"}")
	}
	yaml := "name: " + name + "\n"
	if provenance := ts.Getenv("PROVENANCE"); provenance != "" {
		yaml += "provenance: " + provenance + "\n"
	}
	id := `"snap-id":"` + testca.SnapID(name) + `"`
	s.put(ts, "/v2/snaps/info/"+name, "200", "{"+id+"}")
	s.put(ts, "/v2/snaps/refresh/"+name, "200", fmt.Sprintf(`{"results":[{"result":"download",%s,"snap":{%[1]s,%s,"snap-yaml":%q,"resources":[%s]}}]}`,
		id, describe(name, revision, name+"_"+revision+".snap", "SNAP"), yaml, strings.Join(resources, ",")))
}

func (s scriptStore) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	request, _ := io.ReadAll(r.Body)
	if log, err := os.OpenFile(string(s)+".log", os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o644); err == nil {
		_, _ = fmt.Fprintln(log, strings.Join(strings.Fields(r.Method+" "+r.RequestURI+" "+r.Header.Get("Range")+" "+string(request)), " "))
		_ = log.Close()
	}
	path, absent := r.URL.Path, `404
{"error-list":[{"code":"not-found","message":"not found"}]}`
	var post struct{ Actions []struct{ Name string } }
	if sequence := r.URL.Query().Get("sequence"); sequence != "" && sequence != "latest" {
		path += "/" + sequence
	}
	if json.Unmarshal(request, &post) == nil && post.Actions[0].Name != "" { // it takes no bulk requests
		path, absent = path+"/"+post.Actions[0].Name, `200
{"results":[{"result":"error","error":{"code":"name-not-found","message":"no such snap"}}]}`
	}
	text, err := os.ReadFile(s.file(path))
	if err != nil {
		text = []byte(absent)
		w.Header().Set("Content-Type", "application/problem+json")
	}
	head, body, _ := bytes.Cut(text, []byte("\n"))
	if status, _ := strconv.Atoi(string(head)); status != http.StatusOK {
		if status != http.StatusNotImplemented {
			w.Header().Set("Retry-After", "3600") // so that no transcript waits for retries
		}
		w.WriteHeader(status)
		_, _ = w.Write(body)
		return
	}
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(body))
}

// cmdMirror runs assertd mirror for the present $ASSERTD_SOCKET, on a free port of loopback, and sets $MIRROR.
func cmdMirror(ts *testscript.TestScript, _ bool, _ []string) {
	process := exec.Command("assertd", "mirror", "--listen", "127.0.0.1:0", "--socket", ts.Getenv("ASSERTD_SOCKET"))
	log, err := process.StderrPipe()
	ts.Check(err)
	ts.Check(process.Start())
	ts.Defer(func() {
		_ = process.Process.Kill()
		_ = process.Wait()
	})
	line, _ := bufio.NewReader(log).ReadString('\n')
	_, url, found := strings.Cut(strings.TrimSpace(line), "msg=listening url=")
	if !found {
		ts.Fatalf("the mirror did not start: %s", line)
	}
	ts.Setenv("MIRROR", url)
	ts.Setenv("HTTPS_PROXY", nowhere)
}
